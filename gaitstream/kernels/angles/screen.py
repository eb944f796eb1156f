"""Keeps damaged joint angles away from the tracker, and notices radians."""

import math

from gaitstream.kernels.compiling import State, kernel, record
from gaitstream.kernels.screening import (
    ANGLES_IN_RADIANS,
    RESTART,
    SKIP,
    TIMELINE,
    screen_time,
    set_problem,
)

WIDEST_DEG = 180.0
FASTEST_DEG_S = 1200.0  # a walking knee reaches about 450
LARGEST_NOISE_DEG = 5.0
LARGEST_RADIANS = 2.8  # a fully bent knee
SWING_IN_RADIANS = 0.2  # the hip's range in very short steps
SLOW_S = 0.04

ANGLE_SCREEN = record(
    timeline=TIMELINE,
    problems=int,
    hip=float,  # of the last sample used
    knee=float,
    knee_least=float,  # in the sweep under way
    knee_most=float,
    slow_hip=float,
    extreme=float,  # of that, in the sweep under way
    direction=float,
    t_turned=float,
    sweeps=int,  # in a row, at the pace of steps
    jitter=float,  # mean distance of the hip from its slow copy
)


@kernel
def screen_angles(screen: State, t: float, hip: float, knee: float) -> int:
    """The verdict on a sample in degrees. Also keeps `screen.problems`."""
    line = screen.timeline
    if not (abs(hip) <= WIDEST_DEG and abs(knee) <= WIDEST_DEG):
        return SKIP
    jump = max(abs(hip - screen.hip), abs(knee - screen.knee))
    if t > line.t:
        # A leg passes through exactly zero at both joints only by standing there.
        blank = hip == 0.0 and knee == 0.0 and jump > 1.0 and t - line.t < 1.0
        if blank or jump > LARGEST_NOISE_DEG + FASTEST_DEG_S * (t - line.t):
            return SKIP
    verdict = screen_time(line, t)
    if verdict == SKIP:
        return SKIP
    screen.hip, screen.knee = hip, knee
    if verdict == RESTART:
        screen.slow_hip = screen.extreme = hip
    _watch_units(screen, t)
    return SKIP if screen.problems else verdict


@kernel
def _watch_units(screen: State, t: float) -> None:
    """Steps in radians look like a steady rocking of under three degrees, far above the noise."""
    if max(abs(screen.hip), abs(screen.knee)) > LARGEST_RADIANS:
        screen.sweeps = 0
        set_problem(screen, ANGLES_IN_RADIANS, False)
        return
    dt = screen.timeline.dt
    screen.slow_hip += (screen.hip - screen.slow_hip) * dt / (SLOW_S + dt)
    screen.jitter += (abs(screen.hip - screen.slow_hip) - screen.jitter) * dt / (0.5 + dt)
    back = (screen.extreme - screen.slow_hip) * (1.0 if screen.direction >= 0.0 else -1.0)
    if back < 0.0:
        screen.extreme = screen.slow_hip
    elif back > max(SWING_IN_RADIANS, 4.0 * screen.jitter):
        screen.direction = -1.0 if screen.direction >= 0.0 else 1.0
        screen.extreme = screen.slow_hip
        # Standing sway has the same size in degrees, but leaves the knee alone.
        stepping = 0.2 < t - screen.t_turned < 3.2 and screen.knee_most - screen.knee_least > 0.15
        screen.sweeps = screen.sweeps + 1 if stepping and screen.knee_least > -0.5 else 0
        screen.t_turned = t
        screen.knee_least, screen.knee_most = math.inf, -math.inf
        if screen.sweeps >= 5:
            set_problem(screen, ANGLES_IN_RADIANS, True)
    screen.knee_least = min(screen.knee_least, screen.knee)
    screen.knee_most = max(screen.knee_most, screen.knee)
