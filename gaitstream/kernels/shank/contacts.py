"""When the foot leaves the ground and when it meets it, from the ankle's velocity and the shank's turn."""

import math

from gaitstream.kernels.compiling import State, kernel
from gaitstream.kernels.cycle import HO, IC, MSW, has_seen, report
from gaitstream.kernels.phase import LONGEST_STRIDE_S, pass_landmark
from gaitstream.kernels.shank.state import (
    ANKLE_HURRIES,
    ANKLE_STARTS,
    BRAKING,
    FASTEST,
    HALF_WAY,
    MOST_OF_THE_WAY,
    SLOWING,
    TURNS_FORWARD,
)
from gaitstream.kernels.vectors import (
    UP,
    add,
    cross,
    crossing,
    dot,
    get,
    get_quaternion,
    level,
    mix,
    norm,
    put,
    rotate,
    scale,
    smoothing,
    sub,
    unit,
)

STEPPING_SPEED = 0.25  # m/s: above integration drift, below the slowest swing
ROLLING_RADIUS_M = 0.2  # from the ankle to the ball of the foot
FALL_RATE = 0.5  # rad/s: the least that shows the knee giving way before a swing
RISING_SPEED = 0.05  # m/s: a loaded sole gives more slowly than this
HEEL_RISEN_M = 0.01
SHORTEST_SWING_S = 0.12
SHORTEST_STEP_M = 0.04
STOPS_WITHIN_S = 0.08
IMPACT_JOLT = 2.0  # m/s^2


@kernel
def follow_ankle(shank: State, dt: float) -> None:
    """Resolve the ankle's motion along the step it is making, which needs no knowledge of the mounting."""
    nav, ankle = shank.nav, shank.ankle
    attitude = get_quaternion(nav.attitude)
    arm, rate = rotate(attitude, get(shank.lever.arm)), rotate(attitude, get(nav.rate))
    position, velocity = sub(get(nav.position), arm), sub(get(nav.velocity), cross(rate, arm))
    heading = unit(level(add(position, scale(velocity, 0.1))))
    push = dot(sub(velocity, get(ankle.velocity)), heading) / dt
    put(ankle.position, position)
    put(ankle.velocity, velocity)
    put(ankle.heading, heading)
    ankle.travel, ankle.speed = dot(position, heading), dot(velocity, heading)
    share = smoothing(dt, 0.015)
    ankle.push += (push - ankle.push) * share
    put(ankle.felt, mix(get(ankle.felt), get(nav.acceleration), share))
    ankle.jolt = (nav.acceleration[2] - ankle.felt[2]) / (1.0 - min(share, 0.8)) ** 0.5
    ankle.last_pitch_rate, ankle.pitch_rate = ankle.pitch_rate, dot(rate, cross(heading, UP))


@kernel
def watch_heel(shank: State, t: float) -> None:
    """In stance: report `ho`, and pass the landmarks of the heel's rise."""
    ankle, stance, cycle = shank.ankle, shank.stance, shank.cycle
    if ankle.velocity[2] < RISING_SPEED:
        stance.t_stirred = t
    elif ankle.position[2] > HEEL_RISEN_M and cycle.t_event[IC] > t - LONGEST_STRIDE_S:
        report(cycle, HO, stance.t_stirred, t)
    speed = norm(get(ankle.velocity))
    if speed > STEPPING_SPEED:
        pass_landmark(cycle.phase, ANKLE_STARTS, t)
    if speed > 0.3 * shank.swing.peak_speed:
        pass_landmark(cycle.phase, ANKLE_HURRIES, t)


@kernel
def time_of_lift(shank: State, t: float, dt: float) -> float:
    """In stance: when the foot left the ground, or NaN."""
    ankle, stance = shank.ankle, shank.stance
    rate = -ankle.pitch_rate
    if ankle.speed < 0.05:
        stance.peak_rate = 0.0
    stance.peak_rate = max(stance.peak_rate, rate)
    half = 0.5 * stance.peak_rate
    # The grounded toes hold the shank's lower end back as the knee goes on. Released, the fall collapses.
    if stance.peak_rate > FALL_RATE:
        if rate < half and ankle.speed > STEPPING_SPEED + 0.5 * ROLLING_RADIUS_M * abs(rate):
            return crossing(t, dt, -ankle.last_pitch_rate - half, rate - half)
    elif ankle.speed > STEPPING_SPEED + ROLLING_RADIUS_M * abs(rate):  # a stiff leg, or a step aside
        return t
    return math.nan


@kernel
def begin_swing(shank: State) -> None:
    swing = shank.swing
    swing.peak_speed = swing.peak_rate = swing.roughness = 0.0
    swing.t_reversed = math.nan


@kernel
def watch_swing(shank: State, t: float, dt: float) -> None:
    """In swing: keep its peaks, report `msw`, and pass its landmarks."""
    ankle, swing, phase = shank.ankle, shank.swing, shank.cycle.phase
    if ankle.speed > swing.peak_speed:
        swing.peak_speed, swing.t_peak_speed = ankle.speed, t
    swing.peak_rate = max(swing.peak_rate, ankle.pitch_rate)
    if ankle.pitch_rate > 0.0:
        swing.t_reversed = math.nan
        pass_landmark(phase, TURNS_FORWARD, t)
    elif ankle.last_pitch_rate > 0.0:
        swing.t_reversed = crossing(t, dt, ankle.last_pitch_rate, ankle.pitch_rate)
    if ankle.travel > 0.5 * shank.usual_length:
        pass_landmark(phase, HALF_WAY, t)
    if ankle.travel > 0.75 * shank.usual_length:
        pass_landmark(phase, MOST_OF_THE_WAY, t)
    share = ankle.speed / swing.peak_speed
    if share < 0.95 and ankle.travel > max(0.3 * shank.usual_length, 0.12 * swing.peak_speed):
        if not has_seen(shank.cycle, MSW):
            pass_landmark(phase, FASTEST, t)
        report(shank.cycle, MSW, swing.t_peak_speed, t)
        if share < 0.8:
            pass_landmark(phase, SLOWING, t)
        if share < 0.6:
            pass_landmark(phase, BRAKING, t)


@kernel
def time_of_contact(shank: State, t: float, dt: float, t_lift: float) -> float:
    """In swing: when the foot met the ground, or NaN."""
    ankle, swing = shank.ankle, shank.swing
    roughness = swing.roughness
    swing.roughness += (abs(ankle.jolt) - roughness) * smoothing(dt, 0.08)
    if t - t_lift < SHORTEST_SWING_S or ankle.travel < SHORTEST_STEP_M:
        return math.nan
    share = ankle.speed / swing.peak_speed
    quiet_s = shank.rest.quiet_s
    if quiet_s > (0.15 if share < 0.5 else 0.4):
        return t - quiet_s
    if share > 0.55:
        return math.nan  # a scuff at full speed is no landing
    if ankle.jolt > max(IMPACT_JOLT, 2.5 * roughness):
        return t - 0.5 * dt
    if not math.isnan(swing.t_reversed) and ankle.speed < -ankle.push * STOPS_WITHIN_S:
        return max(swing.t_reversed, t - dt)
    if share < 0.1:
        return t
    return math.nan
