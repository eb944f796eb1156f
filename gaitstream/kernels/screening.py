"""Keeps damaged samples away from the trackers, and notices a sensor that reports in other units."""

import math

from gaitstream.kernels.compiling import State, kernel, record
from gaitstream.kernels.vectors import GRAVITY, VECTOR, Vector, dot, get, norm, put, smoothing, sub

# What to do with a sample.
SKIP, USE, RESTART = range(3)

# What is wrong with a sensor, as bits.
GYR_IN_DEGREES, ACC_IN_G, ACC_SCALE, FROZEN, WRONG_SITE, SHORT_STEPS, ANGLES_IN_RADIANS, RANGE_SCALE = (
    1 << bit for bit in range(8)
)
KNEE_INVERTED, HIP_INVERTED, THIGH_SWAPPED = (1 << bit for bit in range(12, 15))
UNUSABLE = GYR_IN_DEGREES | ACC_IN_G | ACC_SCALE | FROZEN | ANGLES_IN_RADIANS | RANGE_SCALE
UNUSABLE |= KNEE_INVERTED | HIP_INVERTED

LONGEST_BRIDGE_S = 0.125  # a contact can hide in a longer hole
CLOCK_RESET_S = 2.0  # no link delivers a sample this much out of order
CLOCK_RESET_SAMPLES = 10
FASTEST_TURN = 40.0  # rad/s: past the 2000 deg/s range of worn gyroscopes
TURNING = 0.5  # rad/s: a sensor that turns this fast never reads the same twice
HARDEST_SHOCK = 2000.0  # m/s^2: past the range of high-g accelerometers

TIMELINE = record(
    period=float,  # nominal
    t=float,  # of the last sample used
    dt=float,
    t_stray=float,  # the last of a run of samples far in the past
    strays=int,
)

IMU_SCREEN = record(
    timeline=TIMELINE,
    problems=int,
    clipped=bool,
    acc=VECTOR,
    gyr=VECTOR,
    repeated_s=float,
    too_fast_share=float,
    t_too_fast=float,
    mean_acc=float,
    watched_s=float,
)


@kernel
def start_timeline(line: State, rate_hz: float) -> None:
    line.period = 1.0 / rate_hz
    line.t = line.t_stray = -math.inf


@kernel
def screen_time(line: State, t: float) -> int:
    """The verdict on a sample's time. Unless it is SKIP, `line.t` and `line.dt` are brought up to date."""
    if not math.isfinite(t):
        return SKIP
    dt = t - line.t
    if dt <= 0.0:
        # One wild time must not shut out all that follow it.
        line.strays = line.strays + 1 if dt < -CLOCK_RESET_S and t > line.t_stray else 0
        line.t_stray = t
        if line.strays < CLOCK_RESET_SAMPLES:
            return SKIP
    line.strays = 0
    line.t = t
    if 0.0 < dt <= max(LONGEST_BRIDGE_S, 2.5 * line.period):
        line.dt = dt
        return USE
    line.dt = line.period
    return RESTART


@kernel
def screen_imu(screen: State, t: float, acc: Vector, gyr: Vector) -> int:
    """The verdict on an IMU sample. Also keeps `screen.problems` and `screen.clipped`."""
    acc_squared, gyr_squared = dot(acc, acc), dot(gyr, gyr)
    if not (0.0 < acc_squared < math.inf and gyr_squared < math.inf):
        return SKIP
    if screen.timeline.t - CLOCK_RESET_S <= t <= screen.timeline.t:  # a duplicate says nothing new
        return SKIP
    too_fast = max(abs(gyr[0]), abs(gyr[1]), abs(gyr[2])) > FASTEST_TURN
    _watch_units(screen, min(math.sqrt(acc_squared), 20.0 * GRAVITY), too_fast)
    # A resting sensor without noise repeats itself too, but it gets going smoothly.
    thawed = screen.repeated_s > LONGEST_BRIDGE_S and norm(sub(gyr, get(screen.gyr))) > TURNING
    _watch_repeats(screen, acc, gyr, gyr_squared)
    held = screen.repeated_s > 0.0 and gyr_squared > TURNING**2
    if screen.problems & UNUSABLE or held or too_fast or acc_squared > HARDEST_SHOCK**2:
        return SKIP
    verdict = screen_time(screen.timeline, t)
    return RESTART if thawed and verdict == USE else verdict


@kernel
def set_problem(screen: State, problem: int, present: bool) -> None:
    screen.problems = screen.problems | problem if present else screen.problems & ~problem


@kernel
def _watch_units(screen: State, acc_size: float, too_fast: bool) -> None:
    period = screen.timeline.period
    screen.watched_s += period
    # Over a second, a walker's mean specific force is one to two g.
    screen.mean_acc += (acc_size - screen.mean_acc) * period / min(screen.watched_s, 1.0)
    if screen.watched_s > 0.25:
        set_problem(screen, ACC_IN_G, 0.7 < screen.mean_acc < 0.35 * GRAVITY)
        set_problem(screen, ACC_SCALE, not 0.7 < screen.mean_acc < 6.0 * GRAVITY)
    screen.too_fast_share += (too_fast - screen.too_fast_share) * smoothing(period, 0.5)
    if too_fast and screen.too_fast_share > 0.15:
        screen.t_too_fast = screen.watched_s
        set_problem(screen, GYR_IN_DEGREES, True)
    elif screen.watched_s > screen.t_too_fast + 10.0:  # outlasts a stance, where any unit reads zero
        set_problem(screen, GYR_IN_DEGREES, False)


@kernel
def _watch_repeats(screen: State, acc: Vector, gyr: Vector, gyr_squared: float) -> None:
    last_acc, last_gyr = get(screen.acc), get(screen.gyr)
    repeated = acc == last_acc and gyr == last_gyr
    screen.repeated_s = screen.repeated_s + screen.timeline.period if repeated else 0.0
    set_problem(screen, FROZEN, screen.repeated_s > LONGEST_BRIDGE_S and gyr_squared > TURNING**2)
    clipped = False
    if not repeated:
        for axis in range(3):
            # An axis that stands still at a high value while the others move is at the end of its range.
            clipped |= gyr[axis] == last_gyr[axis] and abs(gyr[axis]) > 4.0 and gyr != last_gyr
            clipped |= acc[axis] == last_acc[axis] and abs(acc[axis]) > 1.9 * GRAVITY and acc != last_acc
    screen.clipped = clipped
    put(screen.acc, acc)
    put(screen.gyr, gyr)
