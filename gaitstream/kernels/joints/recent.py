"""A segment's motion over the last seconds, kept so that it can be learned from once it proves a step."""

import math

from gaitstream.kernels.compiling import State, kernel, record
from gaitstream.kernels.vectors import VECTOR, Vector, get, mix, put, smoothing

EVERY_S = 0.019  # just under a period at 50 Hz
ROWS = 768  # the longest stride, on top of the lead that one sensor's blocks may have on another's

RECENT = record(
    t=(float, ROWS),  # a ring; NaN = empty
    up=(float, (ROWS, 3)),  # all in the sensor frame; 0 where the tilt had not settled
    rate=(float, (ROWS, 3)),
    acc=(float, (ROWS, 3)),
    newest=int,
    smooth_rate=VECTOR,
    smooth_acc=VECTOR,
)


@kernel
def remember(recent: State, t: float, dt: float, up: Vector, rate: Vector, acc: Vector) -> None:
    share = smoothing(dt, 0.5 * EVERY_S)
    rate, acc = mix(get(recent.smooth_rate), rate, share), mix(get(recent.smooth_acc), acc, share)
    put(recent.smooth_rate, rate)
    put(recent.smooth_acc, acc)
    since = t - recent.t[recent.newest]
    if since < 0.0:  # the clock was reset
        for row in range(ROWS):
            recent.t[row] = math.nan
    elif since < EVERY_S:
        return
    row = recent.newest = (recent.newest + 1) % ROWS
    recent.t[row] = t
    put(recent.up[row], up)
    put(recent.rate[row], rate)
    put(recent.acc[row], acc)
