"""Real time for emulators."""

import threading
from collections.abc import Iterable, Iterator
from time import perf_counter
from typing import TypeVar

Item = TypeVar("Item")


def paced(timed: Iterable[tuple[float, Item]], stopping: threading.Event | None = None) -> Iterator[Item]:
    """Each item at its time, counted from the first. Deadlines are absolute, so lateness does not add up."""
    stopping = stopping or threading.Event()
    origin = None
    for t, item in timed:
        if origin is None:
            origin = perf_counter() - t
        if stopping.wait(max(0.0, origin + t - perf_counter())):
            return
        yield item
