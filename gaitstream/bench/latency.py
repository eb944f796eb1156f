"""From a foot's packet being sent to its `phase` being received in another process."""

import math
import subprocess
import threading
from collections import defaultdict, deque
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import Any

import msgpack
import psutil

from gaitstream import files
from gaitstream.bench import rig
from gaitstream.bench.spread import spread
from gaitstream.bench.traffic import FEET, Layout, Packet, traffic
from gaitstream.errors import GaitstreamError
from gaitstream.messages import Message

WARM_UP_S = 3.0  # the recorder's process starts, the clocks settle, and the walk is found
_FLOOR_WARM_UP_S = 0.5
_LONGEST_ROUND_S = 10.0
_ROUNDING = 1e-4  # of a packet's numbers; far less than a sensor's noise


@dataclass
class Round:
    delays_s: list[float] = field(default_factory=list)
    lost: int = 0  # samples that were not recorded, and those of a foot that brought no phase
    cores: float = 0.0


def beside_the_floor(layout: Layout, seconds: float) -> Message:
    """The floor and the service take turns, so that a busy spell of the machine falls on both."""
    count = max(2, math.ceil(seconds / _LONGEST_ROUND_S))
    floor, service = [], []
    for seed in range(count):
        sources, packets = traffic(layout, WARM_UP_S + seconds / count, seed)
        floor.append(through_the_floor(packets))
        service.append(through_the_service(packets, {"sources": sources}))
    ours, least = pooled(service), pooled(floor)
    ratios = {f"{name}_ratio": round(ours[f"{name}_ms"] / least[f"{name}_ms"], 2) for name in ("p50", "p99")}
    return {"layout": layout.title, "service": ours, "floor": least, **ratios}


def pooled(rounds: list[Round]) -> Message:
    delays = spread([delay for each in rounds for delay in each.delays_s])
    if delays is None:
        raise GaitstreamError("No packet came through; let UDP and TCP pass on 127.0.0.1, and try again.")
    cores = sum(each.cores for each in rounds) / len(rounds)
    return {**delays, "lost": sum(each.lost for each in rounds), "cores": round(cores, 3)}


def through_the_floor(packets: list[Packet]) -> Round:
    """It forwards every packet, and the subscriber takes those of the feet, as it does from the service."""
    start_s, pipe = WARM_UP_S - _FLOOR_WARM_UP_S, subprocess.PIPE
    packets = [each for each in packets if each.t >= start_s]
    with rig.python("-m", "gaitstream.bench.floor", stdin=pipe, stdout=pipe, text=True) as floor:
        port, endpoint = floor.stdout.readline().split()
        rows = [
            (each.t - start_s, int(port), (b"f" if each.sensor in FEET else b"o") + n.to_bytes(4) + each.data)
            for n, each in enumerate(packets)
        ]
        with rig.subscribed(endpoint, "f") as socket:
            floor.stdout.readline()
            with _Load(psutil.Process(floor.pid), _FLOOR_WARM_UP_S, packets) as load:
                sent, received = rig.exchange(rows, socket)
    return _round(packets, sent, {int.from_bytes(data[1:5]): at for at, _, data in received}, load.cores)


def through_the_service(packets: list[Packet], tables: dict[str, Any]) -> Round:
    """With recording on. The recording also says which packet each phase came of."""
    with rig.scratch() as folder:
        with (
            rig.service(folder, {**tables, "record": {"path": "run.mcap"}}) as service,
            rig.subscribed(service.endpoint, "phase") as socket,
            _Load(service.process, WARM_UP_S, packets) as load,
        ):
            sent, received = rig.exchange((each[:3] for each in packets), socket)
        recorded = recorded_packets(packets, folder / "run.mcap")
    result = _round(packets, sent, phase_arrivals(recorded, received), load.cores)
    unrecorded = (packets[n] for n in set(range(len(packets))).difference(recorded.values()))
    result.lost += sum(each.sensor not in FEET and each.t >= WARM_UP_S for each in unrecorded)
    return result


def recorded_packets(packets: list[Packet], recording: Path) -> dict[tuple[str, float], int]:
    """The number of each packet, by its sensor and the time that the service gave it. Its values tell."""
    waiting: dict[str, deque[int]] = defaultdict(deque)
    for n, packet in enumerate(packets):
        waiting[packet.sensor].append(n)
    number_of = {}
    for t, sensor, values in files.read(recording).samples():
        while waiting[sensor]:
            n = waiting[sensor].popleft()
            if math.dist(packets[n].values, values) < _ROUNDING:
                number_of[sensor, t] = n
                break
    return number_of


def phase_arrivals(recorded: dict[tuple[str, float], int], received: list[rig.Received]) -> dict[int, float]:
    """When each packet's phase was received, by the packet's number."""
    arrivals: dict[int, float] = {}
    for at, topic, payload in received:
        if topic.startswith(b"phase"):
            phase = msgpack.unpackb(payload)
            if (number := recorded.get((f"{phase['side']}_{phase['source']}", phase["t"]))) is not None:
                arrivals.setdefault(number, at)
    return arrivals


def _round(packets: list[Packet], sent: list[float], arrivals: dict[int, float], cores: float) -> Round:
    delays_s = [at - sent[n] for n, at in arrivals.items() if packets[n].t >= WARM_UP_S]
    due = sum(each.sensor in FEET and each.t >= WARM_UP_S for each in packets)
    return Round(delays_s, max(0, due - len(delays_s)), cores)


class _Load:
    """The share of a core that a process takes while it is measured, from two looks at its CPU time."""

    def __init__(self, process: psutil.Process, warm_up_s: float, packets: list[Packet]) -> None:
        self._process = process
        self._looks: list[tuple[float, float]] = []
        self._timers = [threading.Timer(s, self._look) for s in (warm_up_s, packets[-1].t - packets[0].t)]

    def _look(self) -> None:
        self._looks.append((perf_counter(), rig.cpu_seconds(self._process)))

    def __enter__(self) -> "_Load":
        for timer in self._timers:
            timer.start()
        return self

    def __exit__(self, *exception: object) -> None:
        for timer in self._timers:
            timer.cancel()
            timer.join()

    @property
    def cores(self) -> float:
        (began, before), (ended, after) = self._looks
        return (after - before) / (ended - began)
