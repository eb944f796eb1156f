"""Xsens `.mtb` logs: Xbus frames end to end, from an Awinda station or a wired tracker."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gaitstream.errors import GaitstreamError
from gaitstream.files.recording import BLOCK_ROWS, Block, Recording, Stream
from gaitstream.files.sites import Candidate, place
from gaitstream.sources.xsens import mtdata2, snapshots, xbus
from gaitstream.sources.xsens.increments import mean_rates
from gaitstream.sources.xsens.startup import device_ids
from gaitstream.sources.xsens.xbus import Frame, Id

_CHUNK_BYTES = 1 << 16
_LONGEST_DAMAGE_BYTES = 1 << 20
_USUAL_RATE_HZ = 100.0
_UNNAMED = 0  # as a device id


def is_log(path: Path) -> bool:
    """Bytes that were saved from a serial port are one too."""
    with path.open("rb") as file:
        start = file.read(2)
    return path.suffix.lower() == ".mtb" or (start[:1] == bytes([xbus.PREAMBLE]) and not start[1:].isalpha())


def read(path: Path, sites: Mapping[str, str], rate_hz: float | None) -> Recording:
    log = _Log(path)
    notes = log.damage()
    if not log.devices:
        raise GaitstreamError(
            f"{path} holds no acceleration and rate of turn that gaitstream can read; "
            "if MT Manager opens it, export it as text with those two ticked."
        )
    ids = {f"{id_:08X}" if id_ != _UNNAMED else "": device for id_, device in sorted(log.devices.items())}
    # Titled as MT Manager names their exports, which is how an OpenSense map beside the log knows them.
    found = [
        Candidate(f"{path.stem}-000_{id_}" if id_ else path.name, "imu", path, device=id_) for id_ in ids
    ]
    devices = {site: ids[each.device] for site, each in place(found, sites, path, notes).items()}
    first = next(iter(devices.values()))
    if not (rate_hz := rate_hz or log.rate_hz or first.own_rate_hz()):
        rate_hz = _USUAL_RATE_HZ
        notes.append(
            f"{path.name} states no rate; {rate_hz:g} Hz is assumed, and acc and gyr scale with it. "
            "If it was another, give --rate."
        )
    starts = []
    for site, device in devices.items():
        if not len(ticks := device.sort(site, notes)):
            raise GaitstreamError(f"{path.name} holds no sample of {site}; leave that site out.")
        starts.append(int(ticks[0]))
    streams = {site: device.stream(min(starts), rate_hz) for site, device in devices.items()}
    return Recording(path, streams, notes)


class _Mtw:
    """One MTw's snapshots. Resent ones come late, so all are sorted before any two are differenced."""

    def __init__(self) -> None:
        self._data = bytearray()
        self._frames = array("q")

    def add(self, frame: int, data: bytes) -> None:
        self._data += data
        self._frames.append(frame)

    def own_rate_hz(self) -> None:
        return None

    def sort(self, site: str, notes: list[str]) -> NDArray[np.int64]:
        """Returns the frame numbers that have a sample."""
        frames, self._order = np.unique(self._frames, return_index=True)
        steps = np.diff(frames)
        if missing := int((steps - 1).sum()):
            notes.append(
                f"{site} lacks {missing} of {len(frames) + missing} frames, up to {steps.max() - 1} in a row."
            )
        self._sampled = frames[1:][steps <= snapshots.LONGEST_GAP_FRAMES]
        return self._sampled

    def stream(self, origin: int, rate_hz: float) -> Stream:
        size = snapshots.LAYOUT.size

        def blocks() -> Iterator[Block]:
            for start in range(0, len(self._order), BLOCK_ROWS):
                places = (self._order[start : start + BLOCK_ROWS + 1] * size).tolist()
                pairs = pairwise(snapshots.parse(bytes(self._data[at : at + size])) for at in places)
                rows = [
                    (b.frame, *values) for a, b in pairs if (values := snapshots.imu_values(a, b, rate_hz))
                ]
                if rows:
                    table = np.array(rows)
                    yield (table[:, 0] - origin) / rate_hz, table[:, 1:]

        return Stream(rate_hz, blocks, float(np.ptp(self._sampled)) / rate_hz)


class _Tracker:
    """A wired tracker's samples. They are timed by its clock, or else by its counter."""

    def __init__(self, first: mtdata2.Items) -> None:
        self._timed_by = mtdata2.SAMPLE_TIME if mtdata2.SAMPLE_TIME in first else mtdata2.PACKET_COUNTER
        self._has_rates = mtdata2.ACCELERATION in first and mtdata2.RATE_OF_TURN in first
        self._ticks = array("q")
        self._values = array("d")

    def add(self, items: mtdata2.Items) -> None:
        if self._has_rates:
            values = mtdata2.reals(items, mtdata2.ACCELERATION, 3) + mtdata2.reals(
                items, mtdata2.RATE_OF_TURN, 3
            )
        else:  # for a period of 1 s, until the rate is known
            values = mean_rates(
                mtdata2.reals(items, mtdata2.DELTA_Q, 4), mtdata2.reals(items, mtdata2.DELTA_V, 3), 1
            )
        tick = mtdata2.whole_number(items, self._timed_by)
        if not self._ticks:
            tick = tick or 0
        elif tick is None:
            tick = self._ticks[-1] + 1
        else:
            wrap = 1 << 32 if self._timed_by == mtdata2.SAMPLE_TIME else mtdata2.COUNTER_WRAP
            tick = mtdata2.unwrapped(tick, self._ticks[-1], wrap)
        self._ticks.append(tick)
        self._values.extend(values)

    def own_rate_hz(self) -> float | None:
        steps = np.diff(np.unique(self._ticks))
        if self._timed_by != mtdata2.SAMPLE_TIME or not len(steps):
            return None
        return round(mtdata2.TICKS_PER_S / float(steps[steps < 1.5 * np.median(steps)].mean()), 1)

    def sort(self, site: str, notes: list[str]) -> NDArray[np.int64]:
        self._sorted, self._order = np.unique(self._ticks, return_index=True)
        return self._sorted

    def stream(self, origin: int, rate_hz: float) -> Stream:
        ticks_per_s = mtdata2.TICKS_PER_S if self._timed_by == mtdata2.SAMPLE_TIME else rate_hz
        values = np.frombuffer(self._values).reshape(-1, 6)[self._order] * (1 if self._has_rates else rate_hz)
        return Stream.of((self._sorted - origin) / ticks_per_s, values, rate_hz)


class _Log:
    def __init__(self, path: Path) -> None:
        self.rate_hz: float | None = None
        self._path = path
        self._mtw: dict[int, _Mtw] = defaultdict(_Mtw)
        self._trackers: dict[int, _Tracker] = {}
        self._on_bus: dict[int, int] = {}
        self._counts: Counter[str] = Counter()
        for frame in self._frames():
            if frame.id == Id.DATA:
                try:
                    self._take(frame)
                except ValueError:
                    self._counts["malformed"] += 1
            elif frame.id == Id.OUTPUT:
                self.rate_hz = self.rate_hz or mtdata2.output_rate(frame.payload)
            elif frame.id == Id.CONFIGURATION:
                self._on_bus = dict(enumerate(device_ids(frame.payload), 1))
                self._on_bus[xbus.MASTER] = self._on_bus.get(1, _UNNAMED)
        self.devices: Mapping[int, _Mtw | _Tracker] = self._mtw or self._trackers

    def damage(self) -> list[str]:
        skipped, malformed = self._counts["garbage_bytes"], self._counts["malformed"]
        if not (skipped or malformed):
            return []
        return [
            f"{self._path.name} is damaged or cut short: {skipped} bytes and {malformed} frames are left out."
        ]

    def _frames(self) -> Iterator[Frame]:
        reader, barren_bytes = xbus.FrameReader(self._counts, live=False), 0
        with self._path.open("rb") as file:
            while barren_bytes < _LONGEST_DAMAGE_BYTES and (chunk := file.read(_CHUNK_BYTES)):
                frames = reader.feed(chunk)
                barren_bytes = 0 if frames else barren_bytes + len(chunk)
                yield from frames
            self._counts["garbage_bytes"] += self._path.stat().st_size - file.tell()
        yield from reader.feed(b"", last=True)

    def _take(self, frame: Frame) -> None:
        items = mtdata2.split(frame.payload)
        if mtdata2.SNAPSHOT in items:
            data = items[mtdata2.SNAPSHOT][1]
            snapshot = snapshots.parse(data)
            self._mtw[snapshot.device].add(snapshot.frame, data)
        elif mtdata2.has_imu_data(items):
            device = mtdata2.whole_number(items, mtdata2.DEVICE_ID) or self._on_bus.get(frame.bus, _UNNAMED)
            tracker = self._trackers.get(device) or _Tracker(items)
            tracker.add(items)
            self._trackers[device] = tracker
