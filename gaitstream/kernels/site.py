"""Notices a sensor that is worn on the shank and said to be on the foot, or the reverse.

A walking foot lies still for a good part of each stride, and turns fastest as it pushes off. A shank keeps
rolling over its foot, and turns fastest in swing.
"""

from gaitstream.kernels.compiling import State, kernel, record
from gaitstream.kernels.cycle import IC
from gaitstream.kernels.screening import WRONG_SITE, set_problem

STILL_BELOW = 0.15  # of the stride's mean rate of turn
FOOT_RESTS_FOR = 0.1  # of a stride: the least, in a fast walk
FOOT_PUSHES_AT = 0.75  # of its fastest turn in swing; a shank falls at about half of it
LONGEST_JUDGED_S = 3.0  # a slower stride may have a pause in it

SITE = record(
    stride_s=float,
    turned=float,
    still_s=float,
    mean_rate=float,  # of the stride before; 0 = not known
    still_share=float,  # of the stride just ended
    doubt=float,  # the share of recent strides that looked like the other site's
)


@kernel
def check_on_foot(site: State, cycle: State, screen: State, rate: float) -> None:
    """Call with each sample, after its events are reported. `rate` is the size of the sensor's turn."""
    if _ends_stride(site, cycle, screen.timeline.dt, rate):
        _weigh(site, screen, site.still_share < 0.7 * FOOT_RESTS_FOR)


@kernel
def check_on_shank(site: State, cycle: State, screen: State, rate: float, fall: float, swing: float) -> None:
    """Likewise. `fall` and `swing` are the fastest turns before and after the latest lift."""
    if _ends_stride(site, cycle, screen.timeline.dt, rate):
        _weigh(site, screen, site.still_share > FOOT_RESTS_FOR and fall > FOOT_PUSHES_AT * swing)


@kernel
def _ends_stride(site: State, cycle: State, dt: float, rate: float) -> bool:
    """Take in a sample. Returns whether it ends a stride that can be judged."""
    site.stride_s += dt
    site.turned += rate * dt
    if rate < STILL_BELOW * site.mean_rate:
        site.still_s += dt
    if not cycle.news & (1 << IC):
        return False
    walked = site.stride_s < LONGEST_JUDGED_S
    judged = walked and site.mean_rate > 0.0
    site.still_share = site.still_s / site.stride_s
    site.mean_rate = site.turned / site.stride_s if walked else 0.0
    site.stride_s = site.turned = site.still_s = 0.0
    return bool(judged)


@kernel
def _weigh(site: State, screen: State, wrong: bool) -> None:
    site.doubt += 0.15 * (wrong - site.doubt)  # eight strides in a row raise the warning
    set_problem(screen, WRONG_SITE, site.doubt > (0.3 if screen.problems & WRONG_SITE else 0.7))
