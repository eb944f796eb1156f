"""How many walkers one core holds: a service for each, with two feet at 100 Hz, joined by a hub. Linux.

python benchmarks/walkers.py [--walkers 1 8 12 16] [--seconds 10]

The services share one core. The sensors, the hub and the subscriber have the others.
"""

import argparse
import os
import time
from collections import defaultdict
from contextlib import ExitStack

import msgpack

from gaitstream.bench import rig
from gaitstream.bench.spread import spread
from gaitstream.bench.traffic import TWO_FEET, traffic

WARM_UP_S = 2.0
HELD_WITHIN_MS = 10.0  # at p99: a phase is out before the next sample comes


def measure(walkers, folder, cpus):
    """A walker is its service and its packets. Their sensors send in turn."""
    rows = sorted(
        (packet.t + 0.005 * bay / len(walkers), packet.port, packet.data, f"bay{bay}/phase/{side}".encode())
        for bay, (_, packets) in enumerate(walkers)
        for packet in packets
        for side in [packet.sensor.removesuffix("_foot")]
    )
    endpoints = [service.endpoint for service, _ in walkers]
    os.sched_setaffinity(0, cpus)
    with (
        rig.command(folder, "hub", *endpoints, "--endpoint", "tcp://127.0.0.1:*") as hub,
        rig.subscribed(hub.endpoint, *(f"bay{bay}/phase" for bay in range(len(walkers)))) as socket,
    ):
        time.sleep(1.5)  # the services join
        before = sum(rig.cpu_seconds(service.process) for service, _ in walkers)
        sent, received = rig.exchange((row[:3] for row in rows), socket)
        cpu_s = sum(rig.cpu_seconds(service.process) for service, _ in walkers) - before

    arrivals = defaultdict(list)  # a foot's nth phase comes of its nth packet
    for at, topic, payload in reversed(received):
        if msgpack.unpackb(payload)["source"] == "foot":
            arrivals[topic].append(at)
    delays, lost = [], 0
    for (t, *_, topic), t_sent in zip(rows, sent, strict=True):
        if not arrivals[topic]:
            lost += 1
        elif (at := arrivals[topic].pop()) and t >= WARM_UP_S:
            delays.append(at - t_sent)
    return spread(delays), lost, cpu_s / rows[-1][0]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--walkers", type=int, nargs="+", default=[1, 8, 12, 16])
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    cpus = os.sched_getaffinity(0)
    if len(cpus) < 2:
        parser.error("this needs two cores.")
    core, walkers, held = max(cpus), [], 0
    print(f"{'walkers':>8}{'p50 ms':>8}{'p99 ms':>8}{'lost':>8}{'of core':>9}{'MB each':>9}")
    with rig.scratch() as folder, ExitStack() as stack:
        for count in sorted(arguments.walkers):
            os.sched_setaffinity(0, cpus)
            for bay in range(len(walkers), count):
                sources, packets = traffic(TWO_FEET, WARM_UP_S + arguments.seconds, seed=bay)
                tables = {"sources": sources, "publish": {"prefix": f"bay{bay}/"}, "tuning": {"cpus": [core]}}
                walkers.append((stack.enter_context(rig.service(folder, tables)), packets))
            delays, lost, load = measure(walkers, folder, cpus - {core})
            own_mb = walkers[0][0].process.memory_full_info().pss / 1e6
            print(
                f"{count:8}{delays['p50_ms']:8.2f}{delays['p99_ms']:8.2f}{lost:8}{load:9.0%}{own_mb:9.0f}",
                flush=True,
            )
            if lost or delays["p99_ms"] > HELD_WITHIN_MS:
                break
            held = count
    print(f"One core held {held} walkers, with nothing lost and p99 under {HELD_WITHIN_MS:g} ms.")


if __name__ == "__main__":
    main()
