"""Turns a table's time column, counter or row numbers into rising seconds."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from gaitstream.errors import GaitstreamError
from gaitstream.files.recording import Block, Floats
from gaitstream.files.text import DAY_S, add_note
from gaitstream.files.units import FACTORS

SLOWEST_GUESS_HZ, FASTEST_GUESS_HZ = 20.0, 5000.0  # less than a factor of 1000, so one unit at most fits
_MOST_UNEVEN = 0.05  # of the steps; more, and the times are too coarse, or those of packets' arrivals
_JUMP_S = 2.0  # a step back by more is a restart, and not an overtaken packet


@dataclass
class Clock:
    column: int | None  # None: the rows are evenly spaced
    tick_s: float
    rate_hz: float
    first: float = 0.0  # the column's first value
    wrap: float | None = None  # in ticks
    start_s: float = 0.0  # the time of the first row
    arbitrary: bool = False  # its zero means nothing to the user

    def shortest(self, ticks: Floats) -> Floats:
        """Differences, taken the short way round."""
        return ticks if self.wrap is None else ticks - np.round(ticks / self.wrap) * self.wrap


def usual_step(rows: Floats) -> float:
    """The mean step of the first column, gaps left out. 0 if it does not time each row; -1 if it falls."""
    changes = np.diff(rows, axis=0)
    steps = changes[changes.any(axis=1), 0]  # a row that is there twice says nothing of the clock
    forward = steps[steps > 0]
    if len(steps) and np.mean(steps < 0) > 0.7:
        return -1.0
    if not len(forward):
        return 0.0
    middle = np.median(forward)
    if np.mean((steps == 0) | (steps > 5 * middle)) > _MOST_UNEVEN:
        return 0.0
    # Rounded times step unevenly, as by 10, 20, 20 ms at 60 Hz. Lost rows must not count as that.
    near = forward[forward < 1.6 * middle]
    rounded = forward[forward < 2.1 * middle]
    return float((rounded if len(near) < 0.8 * len(rounded) else near).mean())


def guess_tick(step: float, first: float, where: str, notes: list[str]) -> float:
    """Seconds per unit of a time column that states none."""
    units = FACTORS["time"] | ({"days": DAY_S} if first < 1e5 else {})  # a spreadsheet's dates are days
    fits = [unit for unit, tick in units.items() if SLOWEST_GUESS_HZ <= 1 / (step * tick) <= FASTEST_GUESS_HZ]
    if step == 1:
        raise GaitstreamError(
            f"The time of {where} rises by 1 a row, so it counts either samples or milliseconds; "
            "give --rate, or --time-unit ms."
        )
    if not fits:
        raise GaitstreamError(
            f"The time of {where} rises by {step:.4g} a row and states no unit; give --time-unit."
        )
    if fits[0] != "s":
        add_note(notes, f"{where} states no time unit; its steps show {fits[0]} (--time-unit).")
    return units[fits[0]]


def timed(blocks: Iterable[Floats], clock: Clock, where: str, notes: list[str]) -> Iterator[Block]:
    """Times and values, from blocks whose first column is the clock's. Unusable rows are left out."""
    previous, elapsed, latest = clock.first, 0.0, -np.inf
    rows = incomplete = disordered = 0
    for block in blocks:
        rows += len(block)
        usable = block[complete(block)]
        incomplete += len(block) - len(usable)
        kept = usable[~_strays(usable[:, 0], previous, clock)]
        disordered += len(usable) - len(kept)
        if not len(kept):
            continue
        steps = clock.shortest(np.diff(kept[:, 0], prepend=previous))
        if (restarts := steps * clock.tick_s < -_JUMP_S).any():
            steps[restarts] = _JUMP_S / clock.tick_s
            add_note(
                notes,
                f"The time of {where} starts again part-way. What follows is placed after a gap, "
                "and may be out of step with the other sensors.",
            )
        ticks = elapsed + np.cumsum(steps)
        previous, elapsed = kept[-1, 0], ticks[-1]
        # Rounding makes the times the same whichever unit they were written in.
        t = np.round(clock.start_s + ticks * clock.tick_s, 9)
        rising = t > np.maximum.accumulate(np.concatenate([[latest], t[:-1]]))
        latest = max(latest, t.max())
        disordered += int((~rising).sum())
        if rising.any():
            yield t[rising], kept[rising, 1:]
    for count, why in ((incomplete, "incomplete"), (disordered, "repeated or out of order")):
        if count:
            add_note(notes, f"Left out {count} of {rows} rows of {where} as {why}.")


def complete(block: Floats) -> np.ndarray:
    """Which rows have a time and every value. A DOT writes zeros before its first reading."""
    known = np.asarray(np.isfinite(block).all(axis=1))
    return known & block[:, 1:].any(axis=1) if block.shape[1] > 6 else known


def _strays(ticks: Floats, previous: float, clock: Clock) -> np.ndarray:
    """Single rows whose time is far from both neighbours', which agree with each other."""
    steps = clock.shortest(np.diff(ticks, prepend=previous, append=ticks[-1:])) * clock.tick_s
    return (np.abs(steps[:-1]) > _JUMP_S) & (np.abs(steps[:-1] + steps[1:]) < _JUMP_S)
