"""A day through the engine and twenty minutes through the service, with random faults. Linux and macOS.

python benchmarks/soak.py [--hours 24] [--minutes 20] [--seed 0]

Each row covers the same walk, so a drift would show down a column. It fails if memory grows, or if
accuracy or latency in the last third is worse than in the first.
"""

import argparse
import math
import random
import sys
import threading
from bisect import bisect_left
from collections import Counter
from contextlib import ExitStack
from statistics import fmean, median
from time import perf_counter, process_time

import msgpack
import numpy as np
import psutil
import zmq

from gaitstream import Engine, Subscriber
from gaitstream.analysis.agreement import match
from gaitstream.bench import latency, rig
from gaitstream.bench.traffic import FEET, TWO_FEET, traffic_of
from gaitstream.sim import Stand, Stop, Walk, simulate

LAP_S = 120
RECOVERY_S = 4.0  # after a fault; what is published until then is not scored
FAULT_EVERY_S = 15.0
MOST_GROWTH_MB = 3.0
UPTIME_S = 1e6  # the host's clock is far from zero


def lap():
    """It ends standing, as it begins, so that it can repeat."""
    plan = [Stand(1), Walk(LAP_S - 6), Stop(1)]
    return simulate("hemiparetic", LAP_S, treadmill=True, plan=plan, mounting="random", gyro_bias_dps=0.5)


def accuracy(walk, starts, messages, is_clean):
    """Against the truth of the laps that began at `starts`."""
    timing, lengths, true_count, false = [], [], 0, 0
    for side in ("left", "right"):
        true = [start + t for start in starts for t in walk.times("ic", side)]
        said = sorted(m["t"] for m in messages if m.get("name") == "ic" and m["side"] == side)
        pairs = match(true, said)
        true_count += sum(map(is_clean, true))
        timing += [abs(said[j] - true[i]) for i, j in pairs.items() if is_clean(true[i])]
        false += sum(is_clean(said[j]) for j in set(range(len(said))).difference(pairs.values()))

        true = [(start + s.t, s.length_m) for start in starts for s in walk.strides if s.side == side]
        strides = [m for m in messages if m.get("length_m") and m["side"] == side and not m["flags"]]
        pairs = match([t for t, _ in true], [m["t"] for m in strides])
        lengths += [abs(strides[j]["length_m"] - true[i][1]) for i, j in pairs.items()]  # faults and all
    return {
        "found %": 100 * len(timing) / true_count,
        "false": false,
        "ic ms": 1000 * fmean(timing),
        "length cm": 100 * fmean(lengths),
    }


def clean_of(faults):
    """`faults` are (start, end), in order and apart."""
    starts = [start - 0.5 for start, _ in faults]
    return lambda t: not (n := bisect_left(starts, t)) or t > faults[n - 1][1] + RECOVERY_S


def soak_engine(hours, chance):
    walk, engine, process = lap(), Engine(FEET), psutil.Process()
    rows = [(site, t, tuple(acc.tolist()), tuple(gyr.tolist())) for site, t, acc, gyr in walk.samples(FEET)]
    for hour in range(hours):
        starts = [UPTIME_S + 3600 * hour + n * LAP_S for n in range(3600 // LAP_S)]
        messages, faults, busy_s = [], [], 0.0
        for start in starts:
            first, count = chance.randrange(len(rows) - 1000), chance.randrange(2, 600)
            faults.append((start + rows[first][1], start + rows[first + count][1]))
            damaged = rows[:first] + damage(rows[first : first + count], chance) + rows[first + count :]
            began = process_time()
            for site, t, acc, gyr in damaged:
                if len(out := engine.push(site, start + t, acc, gyr)) > 1:
                    messages += [each for each in out if each["kind"] in ("event", "stride")]
            busy_s += process_time() - began
        figures = accuracy(walk, starts, messages, clean_of(faults))
        yield {
            "MB": process.memory_info().rss / 1e6,
            **figures,
            "push us": 1e6 * busy_s / len(rows) / len(starts),
        }


def damage(rows, chance):
    one_foot = [row for row in rows if row[0] == FEET[0]]
    return chance.choice(
        [
            [],
            one_foot,
            [row for row in rows for _ in range(2)],
            [(site, t, (math.nan,) * 3, gyr) for site, t, _, gyr in rows],
            [(site, t, *rows[0][2:]) for site, t, _, _ in rows],
            [row for row in rows if chance.random() < 0.7],
        ]
    )


class Saboteur:
    """Does the faults that are not in the packets, and takes the service's measure after each lap."""

    KINDS = ("pause", "frozen subscriber", "passing subscribers", "bad requests")

    def __init__(self, service, stack):
        self.sizes = []
        self._service, self._stack = service, stack
        self.done = []  # (start, end) of each fault, on the host's clock
        self._frozen = None

    def run(self, faults, laps, ending):
        began = perf_counter()
        self._freeze()  # for the whole run, so that its queue is full early on
        looks = [((n + 1) * LAP_S - 1, 0, "look") for n in range(laps)]
        for start, end, kind in sorted([*faults, *looks]):
            if ending.wait(began + start - perf_counter()):
                return
            t = perf_counter()
            if self._frozen:
                self._frozen.close()
            if kind == "look":
                process = self._service.process
                recorder_mb = sum(each.memory_info().rss for each in process.children()) / 1e6
                self.sizes.append(
                    {
                        "MB": process.memory_info().rss / 1e6,
                        "recorder MB": recorder_mb,
                        "files": process.num_fds(),
                    }
                )
            elif kind == "pause":
                self._service.process.suspend()
                ending.wait(end - start)
                self._service.process.resume()
            elif kind in self.KINDS:
                getattr(self, kind.replace(" ", "_"))()
            if kind in self.KINDS:
                self.done.append((t, perf_counter()))

    def frozen_subscriber(self):
        self._frozen = self._freeze()

    def _freeze(self):
        socket = self._stack.enter_context(zmq.Context.instance().socket(zmq.SUB))
        socket.rcvhwm, socket.rcvbuf, socket.linger = 1, 4096, 0
        socket.subscribe("")
        socket.connect(self._service.endpoint)
        return socket

    def passing_subscribers(self):
        for _ in range(20):
            self.status()

    def bad_requests(self):
        with zmq.Context.instance().socket(zmq.DEALER) as client:
            client.linger = 500
            client.connect(self.status()["control"])
            for size in range(200):
                client.send(random.Random(size).randbytes(30 * size))

    def status(self):
        with Subscriber("status", endpoint=self._service.endpoint, on_notice=lambda _: None) as subscriber:
            return subscriber.request("status")


def with_link_faults(packets, faults):
    """The rows to send, each with the number of its packet, or None for junk."""
    rows = [(each.t, each.port, each.data, n) for n, each in enumerate(packets)]
    for start, end, kind in faults:
        first, last = bisect_left(rows, (start,)), bisect_left(rows, (end,))
        hit, port = rows[first:last], rows[first][1]
        if kind == "dropout":
            rows[first:last] = [row for row in hit if row[1] != port]
        elif kind == "stall":
            rows[first:last] = [(end, *row[1:]) for row in hit]
        elif kind == "flood":
            junk = [(t, port, b"junk", None) for t in np.linspace(start, start + 0.1, 20_000).tolist()]
            rows[first:last] = sorted(hit + junk, key=lambda row: row[0])
    return rows


def soak_service(minutes, chance):
    walk, laps = lap(), math.ceil(60 * minutes / LAP_S)
    sources, one_lap = traffic_of(walk, TWO_FEET)
    packets = [each._replace(t=each.t + n * LAP_S) for n in range(laps) for each in one_lap]
    faults = [
        (start := t + chance.uniform(0, 5), start + chance.uniform(0.2, 2.0), kind)
        for t in np.arange(5, laps * LAP_S - 5, FAULT_EVERY_S).tolist()
        for kind in [chance.choice(["dropout", "stall", "flood", *Saboteur.KINDS])]
    ]
    rows, ending = with_link_faults(packets, faults), threading.Event()
    with rig.scratch() as folder:
        with (
            rig.service(folder, {"sources": sources, "record": {"path": "run.mcap"}}) as service,
            rig.subscribed(service.endpoint, "phase", "event", "stride") as socket,
            ExitStack() as stack,
        ):
            saboteur = Saboteur(service, stack)
            thread = threading.Thread(target=saboteur.run, args=(faults, laps, ending))
            thread.start()
            stack.callback(thread.join)
            stack.callback(ending.set)
            sent, received = rig.exchange((row[:3] for row in rows), socket)
            status = saboteur.status()
        arrivals = latency.phase_arrivals(latency.recorded_packets(packets, folder / "run.mcap"), received)

    print("Faults:", ", ".join(f"{n} x {kind}" for kind, n in Counter(kind for *_, kind in faults).items()))
    skipped = sum((Counter(each["skipped"]) for each in status["sources"]), Counter())
    print(f"Counted by the service: {status['late_samples']} late samples, and skipped {dict(skipped)}.")
    origin = min(at - row[0] for row, at in zip(rows, sent, strict=True))
    sent_at = {row[3]: at for row, at in zip(rows, sent, strict=True)}
    in_packets = [(origin + start, origin + end) for start, end, kind in faults if kind not in Saboteur.KINDS]
    is_clean = clean_of(sorted(in_packets + saboteur.done))
    messages = [msgpack.unpackb(payload) for _, topic, payload in received if not topic.startswith(b"phase")]
    for n, size in enumerate(saboteur.sizes):
        start, numbers = origin + n * LAP_S, range(n * len(one_lap), (n + 1) * len(one_lap))
        delays = [arrivals[i] - sent_at[i] for i in numbers if i in arrivals and is_clean(sent_at[i])]
        p50, p99 = 1000 * np.percentile(delays, [50, 99])
        own = [each for each in messages if start <= each["t"] < start + LAP_S]
        yield {**size, **accuracy(walk, [start], own, is_clean), "p50 ms": p50, "p99 ms": p99}


def report(title, unit, rows):
    """Prints the rows, and returns the names of the columns that drifted."""
    print(title, flush=True)
    kept = []
    for row in rows:
        if not kept:
            print(f"{unit:>6}" + "".join(f"{name:>13}" for name in row))
        kept.append(row)
        print(f"{len(kept):6}" + "".join(f"{value:13.2f}" for value in row.values()), flush=True)
    third = max(1, len(kept) // 3)
    first, last = (
        {name: median(row[name] for row in part) for name in kept[0]}
        for part in (kept[:third], kept[-third:])
    )
    return [f"{name} ({title})" for name in first if has_drifted(name, first[name], last[name])]


def has_drifted(name, first, last):
    if name.endswith("MB"):
        return last > first + MOST_GROWTH_MB
    if name == "found %":
        return last < first - 1
    return last > first + 2 if name in ("files", "false") else last > 1.5 * first


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=int, default=24, help="simulated, through the engine")
    parser.add_argument("--minutes", type=float, default=20, help="real, through the service")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    chance, drifted = random.Random(arguments.seed), []
    if arguments.hours:
        drifted += report("the engine", "hour", soak_engine(arguments.hours, chance))
    if arguments.minutes:
        drifted += report("the service", "lap", soak_service(arguments.minutes, chance))
    sys.exit(f"Drifted: {', '.join(drifted)}." if drifted else print("Nothing drifted."))


if __name__ == "__main__":
    main()
