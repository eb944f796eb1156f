"""A segment's flexion axis in the sensor frame, learned from the walk. It points to the walker's right."""

from gaitstream.kernels.compiling import State, kernel, record
from gaitstream.kernels.vectors import (
    UP,
    VECTOR,
    ZERO,
    Vector,
    add,
    cross,
    dot,
    get,
    get_quaternion,
    level,
    mix,
    norm,
    put,
    reject,
    scale,
    smoothing,
    sub,
    unit,
    unrotate,
)

SLOWEST_TURN = 0.25  # rad/s: above sway and what is left of the bias
MEMORY_S = 60.0  # of movement
POSE_MEMORY_S = 15.0
ENOUGH_TURN = 0.7  # rad: about a first step's, there and back
CLEAR_SKEW = 0.2
FULL_CYCLES = 3.0  # rad: until then the turns so far may all be one way
TRUSTED_UNREST_S = 1.5
CARRIED_SPEED = 0.4  # m/s: a treadmill that starts may carry the leg backward this fast
STEP_ASIDE_M = 0.3  # a shuffle of this length may go any way
ENOUGH_BOUNCE = 0.02  # m^2/s^2: about one step's

AXIS = record(
    right=VECTOR,
    known=bool,
    line=VECTOR,  # of the largest turns, with either sign
    scatter=(float, (3, 3)),  # of the rate about level axes
    turned=float,
    posed_s=float,
    mean_up=VECTOR,  # while walking; a foot's while it is flat
    unrest_s=float,
    stirred_s=float,  # for how much longer a rest counts as part of the walk
    at_rest=VECTOR,  # the acceleration seen at the last rest, which is the tilt's error
    velocity=VECTOR,  # since then; world frame
    rising=float,  # the pelvis's upward speed
    travel_vote=VECTOR,  # for `right`, and the most that it could be
    travel_weight=float,
    turn_vote=VECTOR,
    turn_weight=float,
)


@kernel
def _learn_pose(axis: State, dt: float, up: Vector) -> None:
    axis.posed_s += dt
    put(axis.mean_up, mix(get(axis.mean_up), up, dt / min(axis.posed_s, POSE_MEMORY_S)))


@kernel
def learn_limb_axis(axis: State, tilt: State, dt: float, up: Vector, resting: bool, hangs: bool) -> None:
    """A limb turns mostly about its flexion axis, and sets off forward from a rest.

    A segment that `hangs` from the hip seldom rests, but it turns faster forward than back.
    """
    if resting:
        put(axis.at_rest, mix(get(axis.at_rest), get(tilt.acceleration), smoothing(dt, 0.03)))
        put(axis.velocity, ZERO)
        axis.unrest_s = 0.0
        if not hangs and (axis.stirred_s > 0.0 or axis.posed_s == 0.0):
            axis.stirred_s -= dt
            _learn_pose(axis, dt, up)
        return
    axis.unrest_s += dt
    put(axis.velocity, add(get(axis.velocity), scale(sub(get(tilt.acceleration), get(axis.at_rest)), dt)))
    rate = reject(get(tilt.rate), up)
    size = norm(rate)
    if size < SLOWEST_TURN:
        return
    if hangs:
        _learn_pose(axis, dt, up)
    axis.stirred_s = 0.5
    kept = 1.0 - dt / MEMORY_S
    axis.turned += size * dt
    for row in range(3):
        put(axis.scatter[row], add(scale(get(axis.scatter[row]), kept), scale(rate, rate[row] * dt)))
    line = add(get(axis.line), scale(rate, 1e-3))  # any start but zero will do
    line = unit(
        (dot(get(axis.scatter[0]), line), dot(get(axis.scatter[1]), line), dot(get(axis.scatter[2]), line))
    )
    put(axis.line, line)

    travel = level(get(axis.velocity))
    if axis.unrest_s > TRUSTED_UNREST_S or norm(travel) < CARRIED_SPEED:
        travel = ZERO
    rightward = unrotate(get_quaternion(tilt.attitude), cross(travel, UP))
    put(axis.travel_vote, add(scale(get(axis.travel_vote), kept), scale(rightward, dt)))
    axis.travel_weight = axis.travel_weight * kept + norm(travel) * dt
    skew = dot(get(axis.travel_vote), line) / (axis.travel_weight + STEP_ASIDE_M)
    if hangs:
        put(axis.turn_vote, add(scale(get(axis.turn_vote), kept), scale(rate, size * size * dt)))
        axis.turn_weight = axis.turn_weight * kept + size**3 * dt
        trust = min(axis.turned / FULL_CYCLES, 1.0) ** 2
        skew = skew * (1.0 - 0.9 * trust) + trust * dot(get(axis.turn_vote), line) / axis.turn_weight
    if abs(skew) > CLEAR_SKEW and axis.turned > ENOUGH_TURN:
        axis.known = True
    else:
        skew = dot(get(axis.right), line)
    put(axis.right, scale(line, 1.0 if skew >= 0.0 else -1.0))


@kernel
def learn_pelvis_axis(axis: State, tilt: State, dt: float, up: Vector) -> None:
    """The pelvis hardly pitches. It vaults over the leg instead: it speeds up forward as it falls."""
    acceleration = get(tilt.acceleration)
    axis.rising += acceleration[2] * dt - axis.rising * smoothing(dt, 0.5)
    if norm(acceleration) < 0.3:
        return
    _learn_pose(axis, dt, up)
    kept = 1.0 - dt / MEMORY_S
    rightward = unrotate(get_quaternion(tilt.attitude), cross(acceleration, UP))
    vote = sub(scale(get(axis.travel_vote), kept), scale(rightward, axis.rising * dt))
    put(axis.travel_vote, vote)
    put(axis.right, unit(vote))
    axis.known |= norm(vote) > ENOUGH_BOUNCE
