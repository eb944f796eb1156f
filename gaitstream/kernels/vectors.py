"""Vectors and quaternions as tuples, which stay in registers. Quaternions are (w, x, y, z)."""

import math
from typing import Any

from gaitstream.kernels.compiling import kernel

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]

VECTOR = (float, 3)  # as a field of a record
QUATERNION = (float, 4)
ZERO = (0.0, 0.0, 0.0)
UP = (0.0, 0.0, 1.0)
GRAVITY = 9.81


@kernel
def get(field: Any) -> Vector:
    return field[0], field[1], field[2]


@kernel
def put(field: Any, v: Vector) -> None:
    field[0], field[1], field[2] = v


@kernel
def get_quaternion(field: Any) -> Quaternion:
    return field[0], field[1], field[2], field[3]


@kernel
def put_quaternion(field: Any, q: Quaternion) -> None:
    field[0], field[1], field[2], field[3] = q


@kernel
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@kernel
def sub(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel
def scale(a: Vector, k: float) -> Vector:
    return a[0] * k, a[1] * k, a[2] * k


@kernel
def mix(a: Vector, b: Vector, share: float) -> Vector:
    """`a` moved by `share` of the way to `b`."""
    return add(a, scale(sub(b, a), share))


@kernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@kernel
def unit(a: Vector) -> Vector:
    """`a` at length one; zero stays zero."""
    return scale(a, 1.0 / max(norm(a), 1e-12))


@kernel
def level(a: Vector) -> Vector:
    """The horizontal part of a vector in the world frame."""
    return a[0], a[1], 0.0


@kernel
def reject(a: Vector, axis: Vector) -> Vector:
    """The part of `a` that is square to the unit vector `axis`."""
    return sub(a, scale(axis, dot(a, axis)))


@kernel
def multiply(p: Quaternion, q: Quaternion) -> Quaternion:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


@kernel
def conjugate(q: Quaternion) -> Quaternion:
    return q[0], -q[1], -q[2], -q[3]


@kernel
def normalise(q: Quaternion) -> Quaternion:
    k = 1.0 / math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])
    return q[0] * k, q[1] * k, q[2] * k, q[3] * k


@kernel
def rotate(q: Quaternion, v: Vector) -> Vector:
    axis = (q[1], q[2], q[3])
    twice = scale(cross(axis, v), 2.0)
    return add(add(v, scale(twice, q[0])), cross(axis, twice))


@kernel
def unrotate(q: Quaternion, v: Vector) -> Vector:
    return rotate(conjugate(q), v)


@kernel
def small_turn(angle: Vector) -> Quaternion:
    """The rotation by a vector of up to about a radian, by series. Normalise what it goes into."""
    square = dot(angle, angle)
    k = 0.5 - square * (1.0 / 48.0)
    return 1.0 - square * (0.125 - square * (1.0 / 384.0)), angle[0] * k, angle[1] * k, angle[2] * k


@kernel
def upright(up: Vector) -> Quaternion:
    """The shortest rotation that takes `up` to the world's vertical."""
    x, y, z = unit(up)
    if z < -0.999999:
        return 0.0, 1.0, 0.0, 0.0
    return normalise((1.0 + z, y, -x, 0.0))


@kernel
def smoothing(dt: float, time_constant: float) -> float:
    """The share by which a first-order low-pass moves toward its input in `dt`."""
    return min(dt / (time_constant + 0.5 * dt), 1.0)


@kernel
def clamp(x: float, low: float, high: float) -> float:
    return min(max(x, low), high)


@kernel
def crossing(t: float, dt: float, before: float, now: float) -> float:
    """When a signal passed zero within the last `dt`; `t` if it did not."""
    if before * now >= 0.0:
        return t
    return t - dt * now / (now - before)
