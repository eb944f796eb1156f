"""One body segment's pitch from its IMU: positive as the leg swings forward or the toes rise."""

import math

from gaitstream.kernels.compiling import FLOAT, INT, State, entry, kernel, record
from gaitstream.kernels.cycle import PROBLEMS_CHANGED, SKIPPED
from gaitstream.kernels.joints.axis import AXIS, learn_limb_axis, learn_pelvis_axis
from gaitstream.kernels.joints.tilt import TILT, follow_tilt, restart_tilt
from gaitstream.kernels.screening import IMU_SCREEN, RESTART, SKIP, screen_imu, start_timeline
from gaitstream.kernels.strapdown import LARGEST_BIAS
from gaitstream.kernels.vectors import (
    GRAVITY,
    VECTOR,
    Vector,
    cross,
    dot,
    get,
    mix,
    norm,
    put,
    reject,
    smoothing,
    sub,
)

PART_NAMES = ("pelvis", "thigh", "shank", "foot")
PELVIS, THIGH, SHANK, FOOT = range(len(PART_NAMES))

POSED = 1  # news: `stillness` holds a pose, or a better mean of the same one

SETTLED_TILT, ROUGH_TILT = math.radians(4.0), math.radians(15.0)
STILL_RATE = 0.12  # rad/s about the mean: a standing body sways less
STILL_ANGLE = math.radians(2.5)
STILL_AFTER_S = 0.5
FLAT_RATE, FLAT_ACCELERATION = 0.7, 1.5  # a foot in mid-stance, even a restless one

STILLNESS = record(
    t_start=float,
    lasted_s=float,
    told_s=float,
    gyr=VECTOR,  # smoothed
    acc=VECTOR,
    mean_gyr=VECTOR,  # over the spell
    mean_acc=VECTOR,
)

SEGMENT = record(
    screen=IMU_SCREEN,
    tilt=TILT,
    axis=AXIS,
    stillness=STILLNESS,
    part=int,
    problems=int,
    flat_s=float,
    up=VECTOR,  # the vertical, in the sensor frame
    zero=VECTOR,  # the vertical of upright standing; all 0 = not known, and the mean of the walk stands in
)


@entry(SEGMENT, FLOAT, INT)
def start(states: State, rate_hz: float, part: int) -> None:
    start_timeline(states[0].screen.timeline, rate_hz)
    states[0].part = part


@entry(SEGMENT, *[FLOAT] * 7)
def step(
    states: State, t: float, ax: float, ay: float, az: float, gx: float, gy: float, gz: float
) -> tuple[int, float, float]:
    """Returns the news, and the pitch and its rate in degrees; NaN while they are not known."""
    segment, acc, gyr = states[0], (ax, ay, az), (gx, gy, gz)
    screen, tilt, axis = segment.screen, segment.tilt, segment.axis
    verdict = screen_imu(screen, t, acc, gyr)
    news = PROBLEMS_CHANGED if screen.problems != segment.problems else 0
    segment.problems = screen.problems
    if verdict == SKIP:
        return news | SKIPPED, math.nan, math.nan
    dt = screen.timeline.dt
    if verdict == RESTART:
        restart_tilt(tilt, get(axis.mean_up) if axis.known else acc, gyr)
        axis.unrest_s = math.inf
        segment.stillness.lasted_s = 0.0
    news |= _watch_stillness(segment.stillness, tilt, t, dt, acc, gyr)
    resting = segment.stillness.lasted_s > STILL_AFTER_S
    up = follow_tilt(tilt, dt, acc, gyr, resting)
    put(segment.up, up)
    if tilt.cov_tt < ROUGH_TILT**2:
        if segment.part == PELVIS:
            learn_pelvis_axis(axis, tilt, dt, up)
        else:
            if segment.part == FOOT:
                quiet = norm(get(tilt.rate)) < FLAT_RATE and abs(norm(acc) - GRAVITY) < FLAT_ACCELERATION
                segment.flat_s = segment.flat_s + dt if quiet else 0.0
                resting = segment.flat_s > 0.04
            learn_limb_axis(axis, tilt, dt, up, resting, segment.part != FOOT)
    if not axis.known or tilt.cov_tt > SETTLED_TILT**2:
        return news, math.nan, math.nan
    right, zero = get(axis.right), get(segment.zero)
    zero = reject(zero if dot(zero, zero) > 0.0 else get(axis.mean_up), right)
    pitch = math.atan2(dot(cross(up, zero), right), dot(up, zero))
    rate = dot(get(tilt.rate), right)
    pitch += 0.5 * screen.timeline.period * rate  # a gyroscope reports the mean of the period just past
    return news, math.degrees(pitch), math.degrees(rate)


@kernel
def _watch_stillness(still: State, tilt: State, t: float, dt: float, acc: Vector, gyr: Vector) -> int:
    share = smoothing(dt, 0.08)
    gyr, acc = mix(get(still.gyr), gyr, share), mix(get(still.acc), acc, share)
    put(still.gyr, gyr)
    put(still.acc, acc)
    if (
        norm(sub(gyr, get(still.mean_gyr))) > STILL_RATE
        or norm(sub(acc, get(still.mean_acc))) > STILL_ANGLE * norm(acc)
        or norm(gyr) > LARGEST_BIAS
    ):
        still.lasted_s = 0.0
    if still.lasted_s == 0.0:
        still.t_start, still.told_s = t, 0.0
    still.lasted_s += dt
    share = dt / min(still.lasted_s, 5.0)
    put(still.mean_gyr, mix(get(still.mean_gyr), gyr, share))
    put(still.mean_acc, mix(get(still.mean_acc), acc, share))
    if still.lasted_s > 1.0:
        put(tilt.bias, mix(get(tilt.bias), get(still.mean_gyr), smoothing(dt, 0.5)))
    if still.lasted_s < still.told_s + STILL_AFTER_S:
        return 0
    still.told_s = still.lasted_s
    return POSED
