"""Recognises a stance in a shank that is not being followed, and finds the vertical there.

A shank turns slowly at each end of its swing too, but only in passing. Over a planted foot it turns
slowly and evenly, and its sensor feels little but gravity.
"""

from gaitstream.kernels.compiling import State, kernel, record
from gaitstream.kernels.shank.ankle import STEADY_S
from gaitstream.kernels.shank.lever import USUAL_HEIGHT_M
from gaitstream.kernels.vectors import (
    GRAVITY,
    VECTOR,
    Vector,
    add,
    cross,
    get,
    mix,
    norm,
    put,
    scale,
    smoothing,
    sub,
    unit,
)

CALM_RATE = 1.8  # rad/s: a shank rolls over its foot more slowly, even in a fast walk
EVEN_WITHIN = 0.7  # rad/s
CALM_FOR_S = 0.1  # a shank that reverses changes its rate by more in this time
LANDED_WITHIN_S = 0.4
QUIET_FOR_S = 0.4  # longer than the end of a slow swing, or of a pedal stroke

# In the sensor frame.
CALM = record(rate=VECTOR, first_rate=VECTOR, up=VECTOR, lasted_s=float)


@kernel
def restart_calm(calm: State, gyr: Vector) -> None:
    put(calm.rate, gyr)
    put(calm.first_rate, gyr)
    calm.lasted_s = 0.0


@kernel
def finds_stance(calm: State, rest: State, t: float, dt: float, acc: Vector, gyr: Vector) -> bool:
    """Take in a sample. Where it returns True, `calm.up` is the mean reading of gravity."""
    rate = mix(get(calm.rate), gyr, smoothing(dt, 1.5 * STEADY_S))
    spin_up = scale(sub(rate, get(calm.rate)), 1.0 / dt)
    put(calm.rate, rate)
    if norm(rate) > CALM_RATE or norm(sub(rate, get(calm.first_rate))) > EVEN_WITHIN:
        restart_calm(calm, rate)
    calm.lasted_s += dt
    up = add(get(calm.up), scale(cross(get(calm.up), gyr), dt))
    at_ankle = sub(acc, cross(spin_up, scale(unit(up), USUAL_HEIGHT_M)))
    put(calm.up, mix(up, at_ankle, dt / min(calm.lasted_s, QUIET_FOR_S)))
    landed = t - rest.t_shock < LANDED_WITHIN_S
    weighs = abs(norm(get(calm.up)) - GRAVITY) < 0.2 * GRAVITY
    return bool(calm.lasted_s > CALM_FOR_S and weighs and (landed or rest.quiet_s > QUIET_FOR_S))
