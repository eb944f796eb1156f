"""The foot's own axes in the sensor frame, learned from the walk."""

import math

from gaitstream.kernels.compiling import State, kernel, record
from gaitstream.kernels.vectors import (
    UP,
    VECTOR,
    ZERO,
    Quaternion,
    Vector,
    cross,
    dot,
    get,
    mix,
    norm,
    put,
    reject,
    rotate,
    unit,
    unrotate,
)

SHORTEST_TEACHING_STEP_M = 0.1
LEAST_RISE = 0.05  # rad
SLIPPED_COS = 0.9  # the sole's normal is 25 degrees off: the sensor was moved, or the ground is no floor

AXES = record(
    up=VECTOR,  # the sole's normal
    toes=VECTOR,  # zero until known
    travel=VECTOR,  # the mean step, as seen from the resting foot
    heel_turn=VECTOR,  # the mean turn of the heel's rise
    rising=VECTOR,  # that turn, in this stance
    steps=int,
)


@kernel
def learn_sole(axes: State, attitude: Quaternion) -> None:
    """The foot is at rest."""
    up = unrotate(attitude, UP)
    if dot(up, get(axes.up)) < SLIPPED_COS:
        axes.steps = 0
    put(axes.up, unit(mix(get(axes.up), up, max(1.0 / (axes.steps + 1), 0.2))))


@kernel
def learn_toes(axes: State, step: Vector) -> None:
    """The foot has made `step`, given in the sensor frame of the rest before it.

    The heel rises about the foot's own cross axis, whatever its toe-out. Travel tells front from back,
    and stands in for a foot with no push-off.
    """
    if norm(step) < SHORTEST_TEACHING_STEP_M:
        return
    gain = max(1.0 / (axes.steps + 1), 0.05)
    axes.steps += 1
    up = get(axes.up)
    put(axes.travel, mix(get(axes.travel), step, gain))
    put(axes.heel_turn, mix(get(axes.heel_turn), get(axes.rising), gain))
    ahead = unit(reject(get(axes.travel), up))
    over_toes = cross(get(axes.heel_turn), up)
    toes = over_toes if dot(over_toes, ahead) > max(0.7 * norm(over_toes), LEAST_RISE) else ahead
    put(axes.toes, unit(toes))


@kernel
def toe_axis(axes: State, resting: Quaternion, heading: Vector) -> Vector:
    """Where the toes point; before any step has told, along the world-frame `heading` of this one."""
    if axes.steps > 0:
        return get(axes.toes)
    return unit(reject(unrotate(resting, heading), get(axes.up)))


@kernel
def walking_axis(axes: State, resting: Quaternion, heading: Vector) -> Vector:
    """The way this foot usually travels. Rolling off its side cannot skew this, as it can `toes`."""
    if axes.steps > 0:
        return unit(reject(get(axes.travel), get(axes.up)))
    return toe_axis(axes, resting, heading)


@kernel
def pitch_of(attitude: Quaternion, toes: Vector, up: Vector) -> float:
    """Radians, toes up positive."""
    vertical = unrotate(attitude, UP)
    return math.atan2(dot(vertical, toes), dot(vertical, up))


@kernel
def roll_and_yaw_of(attitude: Quaternion, toes: Vector, up: Vector, heading: Vector) -> tuple[float, float]:
    """Radians: the left edge up, and the toes to the left of `heading`."""
    left = rotate(attitude, cross(up, toes))
    roll = math.asin(min(max(left[2], -1.0), 1.0))
    return roll, math.atan2(-dot(left, heading), dot(left, cross(UP, heading)))


@kernel
def begin_rise(axes: State) -> None:
    put(axes.rising, ZERO)
