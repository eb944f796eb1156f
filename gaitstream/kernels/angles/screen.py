"""Keeps damaged joint angles away from the tracker, and notices radians, wrong signs and a frozen encoder."""

import math

from gaitstream.kernels.compiling import State, kernel, record
from gaitstream.kernels.screening import (
    ANGLES_IN_RADIANS,
    FROZEN,
    HIP_INVERTED,
    KNEE_INVERTED,
    LONGEST_BRIDGE_S,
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
SWING_IN_RADIANS, SWING_IN_DEGREES = 0.2, 10.0  # the hip's range in very short steps
OVERSTRETCHED_DEG = -35.0  # no knee bends back so far
CLEAR_BEND_DEG = 3.0  # even a stiff knee is bent this much more in swing than in stance
LONGEST_HOLD_S = 0.025  # a logger may repeat a slower encoder's sample
SLOW_S = 0.04

# The hip's travel from one turning point to the next.
SWEEP = record(
    flexing=bool,
    extreme=float,
    t_start=float,
    travel=float,
    knee_area=float,  # the knee angle, summed over that travel
    knee_least=float,
    knee_most=float,
    last_knee=float,  # the mean of the sweep before
    odd=int,  # sweeps in a row that show the fault
)

ANGLE_SCREEN = record(
    timeline=TIMELINE,
    problems=int,
    hip_zero=float,  # set by the engine
    knee_zero=float,
    hip=float,  # of the last sample used, from that zero
    knee=float,
    t_changed=float,
    t_repeats_end=float,  # from then on, the same sample again is not believed
    slow_hip=float,
    slow_knee=float,
    jitter=float,  # mean distance of the hip from its slow copy
    small=SWEEP,  # of the size of a step in radians
    large=SWEEP,  # and in degrees
)


@kernel
def screen_angles(screen: State, t: float, hip: float, knee: float, moving: bool, may_jump: bool) -> int:
    """The verdict on a sample in degrees. Also keeps `screen.problems`."""
    line = screen.timeline
    # A leg passes through exactly zero at both joints only by standing there.
    zeros = hip == 0.0 and knee == 0.0
    hip, knee = hip - screen.hip_zero, knee - screen.knee_zero
    if not (abs(hip) <= WIDEST_DEG and abs(knee) <= WIDEST_DEG and math.isfinite(t)):
        return SKIP
    jump = max(abs(hip - screen.hip), abs(knee - screen.knee))
    if t > line.t and not may_jump:
        blank = zeros and jump > 1.0 and t - line.t < 1.0
        if blank or jump > LARGEST_NOISE_DEG + FASTEST_DEG_S * (t - min(line.t, screen.t_changed)):
            return SKIP
        if jump == 0.0 and t > screen.t_repeats_end:
            set_problem(screen, FROZEN, t - line.t > LONGEST_BRIDGE_S)
            return SKIP
    # While there was a problem the tracker got nothing, so it starts anew.
    interrupted = may_jump or screen.problems != 0
    verdict = screen_time(line, t)
    if verdict == SKIP:
        return SKIP
    if jump > 0.0 or verdict == RESTART:
        screen.t_changed = t
        screen.t_repeats_end = (
            t + LONGEST_HOLD_S if moving and not interrupted else math.inf
        )  # no leg stops dead
    screen.hip, screen.knee = hip, knee
    if verdict == RESTART or may_jump:
        screen.slow_hip = screen.small.extreme = screen.large.extreme = hip
        screen.slow_knee = knee
    set_problem(screen, FROZEN | KNEE_INVERTED if may_jump else FROZEN, False)
    screen.slow_knee += (knee - screen.slow_knee) * line.dt / (SLOW_S + line.dt)
    screen.slow_hip += (hip - screen.slow_hip) * line.dt / (SLOW_S + line.dt)
    screen.jitter += (abs(hip - screen.slow_hip) - screen.jitter) * line.dt / (0.5 + line.dt)
    _watch_units(screen, t)
    _watch_signs(screen, t)
    return SKIP if screen.problems else RESTART if interrupted else verdict


@kernel
def _turns_back(sweep: State, hip: float, knee: float, by: float) -> bool:
    sweep.knee_least = min(sweep.knee_least, knee)
    sweep.knee_most = max(sweep.knee_most, knee)
    onward = hip - sweep.extreme if sweep.flexing else sweep.extreme - hip
    if onward > 0.0:
        sweep.extreme = hip
        sweep.travel += onward
        sweep.knee_area += onward * knee
    return -onward > by


@kernel
def _begin_sweep(sweep: State, t: float, hip: float) -> None:
    sweep.flexing = not sweep.flexing
    sweep.extreme, sweep.t_start = hip, t
    sweep.travel = sweep.knee_area = 0.0
    sweep.knee_least, sweep.knee_most = math.inf, -math.inf


@kernel
def _watch_units(screen: State, t: float) -> None:
    """Steps in radians look like a steady rocking of under three degrees, far above the noise."""
    sweep = screen.small
    if max(abs(screen.hip), abs(screen.knee)) > LARGEST_RADIANS:
        sweep.odd = 0
        set_problem(screen, ANGLES_IN_RADIANS, False)
    elif _turns_back(sweep, screen.slow_hip, screen.knee, max(SWING_IN_RADIANS, 4.0 * screen.jitter)):
        # Standing sway has the same size in degrees, but leaves the knee alone.
        stepping = 0.2 < t - sweep.t_start < 3.2 and sweep.knee_most - sweep.knee_least > 0.15
        sweep.odd = sweep.odd + 1 if stepping and sweep.knee_least > -0.5 else 0
        _begin_sweep(sweep, t, screen.slow_hip)
        if sweep.odd >= 5:
            set_problem(screen, ANGLES_IN_RADIANS, True)


@kernel
def _watch_signs(screen: State, t: float) -> None:
    """In any forward gait the knee is bent more while the hip flexes than while it extends."""
    sweep = screen.large
    if screen.knee < OVERSTRETCHED_DEG:
        set_problem(screen, KNEE_INVERTED, True)
    if not _turns_back(sweep, screen.slow_hip, screen.knee, SWING_IN_DEGREES):
        return
    knee = sweep.knee_area / sweep.travel if sweep.travel > 0.0 and t - sweep.t_start < 3.2 else math.nan
    bend = knee - sweep.last_knee if sweep.flexing else sweep.last_knee - knee
    sweep.odd = sweep.odd + 1 if bend < -CLEAR_BEND_DEG else 0
    if sweep.odd >= 3:
        set_problem(screen, KNEE_INVERTED, knee + sweep.last_knee < 0.0)
        set_problem(screen, HIP_INVERTED, knee + sweep.last_knee >= 0.0)
    elif bend > CLEAR_BEND_DEG and min(sweep.knee_least, screen.knee) > OVERSTRETCHED_DEG and sweep.flexing:
        set_problem(screen, KNEE_INVERTED | HIP_INVERTED, False)
    sweep.last_knee = knee
    _begin_sweep(sweep, t, screen.slow_hip)
