"""What every file reader returns."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gaitstream.messages import SENSORS

Floats = NDArray[np.float64]
Block = tuple[Floats, Floats]  # t (n,) in seconds, rising; values (n, k), as in a source's Sample
Row = tuple[float, str, tuple[float, ...]]  # t, sensor, values

BLOCK_ROWS = 4096


@dataclass(frozen=True)
class Stream:
    """One sensor's samples. They come in blocks, so that a reader need not hold a long file in memory."""

    rate_hz: float
    blocks: Callable[[], Iterator[Block]]  # each call starts from the beginning

    @classmethod
    def of(cls, t: Floats, values: Floats, rate_hz: float) -> "Stream":
        starts = range(0, len(t), BLOCK_ROWS)
        return cls(rate_hz, lambda: ((t[i : i + BLOCK_ROWS], values[i : i + BLOCK_ROWS]) for i in starts))

    def whole(self) -> Block:
        times, values = zip(*self.blocks(), strict=True)
        return np.concatenate(times), np.concatenate(values)


@dataclass
class Recording:
    """Sensors by name, on one clock of any origin."""

    path: Path
    streams: dict[str, Stream]
    notes: list[str] = field(default_factory=list)  # what was assumed or left out, as sentences to print

    @property
    def rates(self) -> dict[str, float]:
        """The nominal rate of each sensor that the engine takes."""
        return {name: stream.rate_hz for name, stream in self.streams.items() if name in SENSORS}

    def samples(self) -> Iterator[Row]:
        """Every sample, in the order in which to push them."""
        return heapq.merge(*(_rows(sensor, stream) for sensor, stream in self.streams.items()))


def _rows(sensor: str, stream: Stream) -> Iterator[Row]:
    for times, values in stream.blocks():
        for t, row in zip(times.tolist(), values.tolist(), strict=True):
            yield t, sensor, tuple(row)
