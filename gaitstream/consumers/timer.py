"""Waiting for absolute deadlines, so that lateness never adds up."""

from collections.abc import Iterator
from time import perf_counter, sleep

_SPIN_S = 0.001  # more than a sleep oversleeps on an idle machine


def wait_until(deadline: float) -> None:
    """Sleeps, then spins through the last millisecond."""
    if (left_s := deadline - perf_counter() - _SPIN_S) > 0:
        sleep(left_s)
    while perf_counter() < deadline:
        pass


def ticks(rate_hz: float) -> Iterator[None]:
    """On an even grid. Ticks that were missed are dropped, not made up for in a burst."""
    began = perf_counter()
    while True:
        yield
        elapsed_s = perf_counter() - began
        sleep((int(elapsed_s * rate_hz) + 1) / rate_hz - elapsed_s)
