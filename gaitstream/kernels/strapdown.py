"""Strapdown integration, corrected whenever the sensor's velocity is known.

The world frame has z up and an arbitrary heading, and moves with the ground or the belt.
Each world axis has an error in position, velocity and acceleration, and the three axes share one
covariance. A level acceleration error is a tilt; a vertical one is an error in gravity.
"""

from gaitstream.kernels.compiling import State, kernel, record
from gaitstream.kernels.vectors import (
    GRAVITY,
    QUATERNION,
    VECTOR,
    ZERO,
    Vector,
    add,
    clamp,
    cross,
    dot,
    get,
    get_quaternion,
    level,
    mix,
    multiply,
    norm,
    normalise,
    put,
    put_quaternion,
    rotate,
    scale,
    small_turn,
    sub,
    unrotate,
    upright,
)

VELOCITY_WALK = 0.02  # m/s per root second: accelerometer noise and scale error
TILT_WALK = 0.004  # rad per root second
TILT_PER_TURN = 0.002  # rad per root second, per rad/s: gyroscope scale and alignment error
UNRESOLVED_SHARE = 0.5  # of a kink between samples, the part that integration gets wrong
LARGEST_BIAS = 0.25  # rad/s: an uncalibrated gyroscope is within about 10 deg/s
UNKNOWN_BIAS = 0.1
RESTING_WOBBLE = 0.7  # m/s^2: a loaded foot, or a belt that changes speed

STRAPDOWN = record(
    attitude=QUATERNION,  # sensor to world
    velocity=VECTOR,
    position=VECTOR,
    acceleration=VECTOR,  # world frame, without gravity
    acceleration_step=VECTOR,
    rate=VECTOR,  # sensor frame, without bias
    gravity=float,  # as this accelerometer reads it
    gyro_bias=VECTOR,
    bias_doubt=float,  # rad/s
    tilt_corrected=VECTOR,  # since the bias was last learned; sensor frame
    uncorrected_s=float,
    cov_pv=float,  # p: position, v: velocity, a: acceleration
    cov_pa=float,
    cov_vv=float,
    cov_va=float,
    cov_aa=float,
)


@kernel
def start_strapdown(nav: State) -> None:
    nav.gravity = GRAVITY
    nav.bias_doubt = UNKNOWN_BIAS
    nav.attitude[0] = 1.0


@kernel
def align(nav: State, up: Vector, gyr: Vector, tilt_doubt: float) -> None:
    """Begin anew from a sensor that is about at rest, with `up` in its own frame."""
    put_quaternion(nav.attitude, upright(up))
    put(nav.rate, sub(gyr, get(nav.gyro_bias)))
    put(nav.velocity, ZERO)
    put(nav.acceleration, ZERO)
    put(nav.acceleration_step, ZERO)
    put(nav.tilt_corrected, ZERO)
    nav.uncorrected_s = 0.0
    nav.cov_vv, nav.cov_va, nav.cov_aa = 0.05**2, 0.0, (GRAVITY * tilt_doubt) ** 2
    anchor(nav)


@kernel
def anchor(nav: State) -> None:
    """Measure position from here."""
    put(nav.position, ZERO)
    nav.cov_pv = nav.cov_pa = 0.0


@kernel
def integrate(nav: State, dt: float, acc: Vector, gyr: Vector) -> None:
    """Advance by one sample. The trapezoid rule bridges lost samples with a straight line."""
    last_rate, rate = get(nav.rate), sub(gyr, get(nav.gyro_bias))
    coning = scale(cross(last_rate, rate), dt * dt / 12.0)
    turn = add(scale(add(last_rate, rate), 0.5 * dt), coning)
    attitude = normalise(multiply(get_quaternion(nav.attitude), small_turn(turn)))
    last_acceleration = get(nav.acceleration)
    acceleration = sub(rotate(attitude, acc), (0.0, 0.0, nav.gravity))
    last_velocity = get(nav.velocity)
    velocity = add(last_velocity, scale(add(last_acceleration, acceleration), 0.5 * dt))
    put(nav.position, add(get(nav.position), scale(add(last_velocity, velocity), 0.5 * dt)))

    # An impact is too brief for the sample rate, so most velocity error enters there, not evenly.
    step = sub(acceleration, last_acceleration)
    kink = sub(step, get(nav.acceleration_step))
    velocity_noise = VELOCITY_WALK**2 * dt + dot(kink, kink) * (UNRESOLVED_SHARE * dt) ** 2
    tilt_noise = (TILT_WALK**2 + nav.bias_doubt**2 + TILT_PER_TURN**2 * dot(rate, rate)) * dt
    nav.cov_pv += dt * (nav.cov_vv + nav.cov_pa + dt * nav.cov_va)
    nav.cov_pa += dt * nav.cov_va
    nav.cov_vv += dt * (2.0 * nav.cov_va + dt * nav.cov_aa) + velocity_noise
    nav.cov_va += dt * nav.cov_aa
    nav.cov_aa += GRAVITY**2 * tilt_noise
    nav.uncorrected_s += dt

    put_quaternion(nav.attitude, attitude)
    put(nav.rate, rate)
    put(nav.velocity, velocity)
    put(nav.acceleration, acceleration)
    put(nav.acceleration_step, step)


@kernel
def correct(nav: State, velocity: Vector, variance: float) -> Vector:
    """Take in a known world-frame velocity. Returns how far that moved the position."""
    weight = 1.0 / (nav.cov_vv + variance)
    error = scale(sub(get(nav.velocity), velocity), weight)
    shift = scale(error, -nav.cov_pv)
    put(nav.position, add(get(nav.position), shift))
    put(nav.velocity, sub(get(nav.velocity), scale(error, nav.cov_vv)))

    excess = scale(error, nav.cov_va)
    tilt = (excess[1] / GRAVITY, -excess[0] / GRAVITY, 0.0)
    attitude = normalise(multiply(small_turn(tilt), get_quaternion(nav.attitude)))
    put_quaternion(nav.attitude, attitude)
    put(nav.tilt_corrected, add(get(nav.tilt_corrected), unrotate(attitude, tilt)))
    # An accelerometer's scale wanders far less than the tilt whose covariance it borrows.
    nav.gravity = clamp(nav.gravity + 0.2 * excess[2], 0.9 * GRAVITY, 1.1 * GRAVITY)

    nav.cov_pa -= nav.cov_pv * nav.cov_va * weight
    nav.cov_aa -= nav.cov_va * nav.cov_va * weight
    kept = variance * weight
    nav.cov_pv *= kept
    nav.cov_va *= kept
    nav.cov_vv *= kept
    return shift


@kernel
def doubt_tilt(nav: State, resting_acc: Vector) -> None:
    """A resting sensor reads straight up. Where it plainly does not, let corrections mend the tilt."""
    sideways = norm(level(rotate(get_quaternion(nav.attitude), resting_acc))) - RESTING_WOBBLE
    if sideways > 0.0:
        nav.cov_aa = max(nav.cov_aa, 10.0 * sideways**2)


@kernel
def learn_bias_from_tilt(nav: State, trusted: bool) -> None:
    """Once a stride: tilt that keeps needing the same correction is gyroscope bias."""
    if trusted and nav.uncorrected_s > 0.5:
        noise = 0.03  # rad/s: what a stride's other errors look like as a bias
        gain = min(nav.bias_doubt**2 / (nav.bias_doubt**2 + noise**2), 0.7)
        error = scale(get(nav.tilt_corrected), 1.0 / nav.uncorrected_s)
        likely = 2.0 * nav.bias_doubt + noise  # more than this is a damaged stride
        set_bias(nav, sub(get(nav.gyro_bias), scale(error, gain * likely / max(norm(error), likely))))
        nav.bias_doubt = max(nav.bias_doubt * (1.0 - 0.6 * gain) ** 0.5, 0.008)
    put(nav.tilt_corrected, ZERO)
    nav.uncorrected_s = 0.0


@kernel
def learn_bias_from_stillness(nav: State, gyr: Vector, share: float) -> None:
    """Take in the mean reading of a gyroscope that has not moved."""
    set_bias(nav, mix(get(nav.gyro_bias), gyr, share))
    nav.bias_doubt += (0.008 - nav.bias_doubt) * share
    put(nav.tilt_corrected, ZERO)
    nav.uncorrected_s = 0.0


@kernel
def set_bias(nav: State, bias: Vector) -> None:
    put(nav.gyro_bias, scale(bias, LARGEST_BIAS / max(norm(bias), LARGEST_BIAS)))
