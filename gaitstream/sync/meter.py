"""A sensor's rate, loss and jitter over the last few seconds."""

from collections import deque
from typing import NamedTuple

_BLOCK_S = 1.0
_OVERDUE_S = 1.25  # a block is summed up when the figures are read, so that no sample waits for that
_BLOCKS_KEPT = 5
_BLOCKS_FOR_FIGURES = 2
_MOST_STEPS = 4096
_OUTAGE_S = 2.0  # a longer hole is not loss: the sensor was away


class Figures(NamedTuple):
    rate_hz: float  # at which the device samples, lost samples included
    loss_pct: float
    jitter_ms: float  # mean wait beyond that of the earliest arrivals


class _Block(NamedTuple):
    seconds: float
    received: int
    due: int
    lateness_s: float


class Meter:
    def __init__(self) -> None:
        self._figures: Figures | None = None
        self._blocks: deque[_Block] = deque(maxlen=_BLOCKS_KEPT)
        self._steps: list[float] = []
        self._seconds = self._lateness_s = 0.0

    def add(self, step_s: float, lateness_s: float) -> None:
        if step_s > _OUTAGE_S:
            return
        self._steps.append(step_s)
        self._seconds += step_s
        self._lateness_s += lateness_s
        if self._seconds >= _OVERDUE_S or len(self._steps) == _MOST_STEPS:
            self._close_block()

    @property
    def figures(self) -> Figures | None:
        if self._seconds >= _BLOCK_S:
            self._close_block()
        return self._figures

    def _close_block(self) -> None:
        steps = sorted(self._steps)
        period_s = steps[len(steps) * 2 // 5]  # still one period with half of the samples lost
        whole = [step for step in steps if step < 1.5 * period_s]
        period_s = sum(whole) / len(whole)  # finer, where the device's times are rounded
        due = len(whole) + sum(round(step / period_s) for step in steps[len(whole) :])
        self._blocks.append(_Block(self._seconds, len(steps), due, self._lateness_s))
        self._steps, self._seconds, self._lateness_s = [], 0.0, 0.0
        if len(self._blocks) >= _BLOCKS_FOR_FIGURES:
            seconds, received, due, lateness_s = map(sum, zip(*self._blocks, strict=True))
            self._figures = Figures(due / seconds, 100 * (1 - received / due), 1000 * lateness_s / received)
