"""Keeps wild ranges away from the detector, measures their noise, and notices other units."""

import math

from gaitstream.kernels.compiling import State, kernel, record
from gaitstream.kernels.screening import RANGE_SCALE, RESTART, SKIP, TIMELINE, screen_time, set_problem
from gaitstream.kernels.vectors import smoothing

NEAREST_M, FURTHEST_M = -0.1, 2.0  # feet that touch, less noise; and more than legs can span
FASTEST_MPS = 7.0  # a foot in the fastest walk
USUAL_NOISE_M = 0.03

RANGE_SCREEN = record(
    timeline=TIMELINE,
    problems=int,
    last=float,
    before_last=float,
    noise=float,  # SD of one sample
    wild_share=float,
)


@kernel
def screen_range(screen: State, t: float, metres: float) -> int:
    """The verdict on a range. Also keeps `screen.problems` and `screen.noise`."""
    line = screen.timeline
    if not math.isfinite(metres):
        return SKIP
    wild = not NEAREST_M <= metres <= FURTHEST_M or metres == 0.0
    screen.wild_share += (wild - screen.wild_share) * smoothing(line.period, 0.5)
    set_problem(screen, RANGE_SCALE, screen.wild_share > (0.5 if screen.problems & RANGE_SCALE else 0.8))
    jump = abs(metres - screen.last)
    if wild or screen.problems & RANGE_SCALE or jump > 6.0 * screen.noise + FASTEST_MPS * abs(t - line.t):
        return SKIP
    verdict = screen_time(line, t)
    if verdict == SKIP:
        return SKIP
    if verdict == RESTART:
        screen.last = screen.before_last = metres
    elif line.dt < 0.025:  # further apart, the walk itself bends the line through three samples
        kink = abs(metres - 2.0 * screen.last + screen.before_last)
        screen.noise += (kink * math.sqrt(math.pi / 12.0) - screen.noise) * smoothing(line.dt, 2.0)
    screen.before_last, screen.last = screen.last, metres
    return verdict
