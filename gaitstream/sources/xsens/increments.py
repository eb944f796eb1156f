"""From a turn and a change of velocity back to acc and gyr. Quaternions are Hamilton's, w first."""

import math
from collections.abc import Sequence

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]


def mean_rates(delta_q: Sequence[float], delta_v: Sequence[float], dt: float) -> tuple[float, ...]:
    """The constant acc and gyr that give these increments. `delta_v` is in the axes at the start."""
    w, x, y, z = delta_q
    sine = math.sqrt(x * x + y * y + z * z)
    angle = 2 * math.atan2(sine, abs(w))
    scale = math.copysign(angle / sine, w) if sine else 0.0
    turn = (x * scale, y * scale, z * scale)
    # The sensor turned while it gathered the velocity; this undoes that.
    k = 1 / 12 if angle < 1e-4 else (1 - angle / 2 / math.tan(angle / 2)) / angle**2
    once = cross(turn, delta_v)
    twice = cross(turn, once)
    return (
        (delta_v[0] - once[0] / 2 + k * twice[0]) / dt,
        (delta_v[1] - once[1] / 2 + k * twice[1]) / dt,
        (delta_v[2] - once[2] / 2 + k * twice[2]) / dt,
        turn[0] / dt,
        turn[1] / dt,
        turn[2] / dt,
    )


def cross(a: Sequence[float], b: Sequence[float]) -> Vector:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def multiply(a: Sequence[float], b: Sequence[float]) -> Quaternion:
    aw, ax, ay, az = a
    bw, bx, by, bz = b
    return (
        aw * bw - ax * bx - ay * by - az * bz,
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
    )


def conjugate(q: Sequence[float]) -> Quaternion:
    return (q[0], -q[1], -q[2], -q[3])


def rotate(q: Sequence[float], v: Sequence[float]) -> Vector:
    return multiply(multiply(q, (0.0, *v)), conjugate(q))[1:]
