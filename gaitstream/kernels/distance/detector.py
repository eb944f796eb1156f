"""A foot lands as the feet stop parting, and the other lifts as they begin to close.

Noise hides the top of the distance from any filter quick enough, so a parabola is fitted to each rise.
"""

import math

from gaitstream.kernels.compiling import FLOAT, State, entry, kernel, record
from gaitstream.kernels.cycle import DATA_BROKEN, PROBLEMS_CHANGED, SKIPPED
from gaitstream.kernels.distance.screen import RANGE_SCREEN, USUAL_NOISE_M, screen_range
from gaitstream.kernels.screening import RESTART, SHORT_STEPS, SKIP, set_problem, start_timeline
from gaitstream.kernels.vectors import smoothing

LANDED, LIFTED = 1, 2  # news, beside that of `cycle`

BIN_S = 0.0045  # so the bins span the longest stride at any rate
BINS = 1280
SMOOTHING_S = 0.04
LEAST_RISE_M = 0.06  # more than feet part in shuffling on the spot
NOISE_PEAKS = 8.0  # SDs that noise does not span within a second
LONGEST_RISE_S = 1.5
FIT_FROM = 0.4  # of the rise: above this the foot is slowing down
CONFIRM_SHARE = 0.4  # of the fitted rise: how long after the top it is known as one
LIFT_DROP = 0.2  # of the rise: more than rolling feet close the distance
UNSEEN_AFTER_S = 3.0

BIN = record(t=float, metres=float, smooth=float)

DISTANCE = record(
    screen=RANGE_SCREEN,
    problems=int,  # as last told
    bins=(BIN, BINS),
    count=int,  # ever begun
    first=int,  # since the data last broke
    in_bin=int,
    t_bin=float,
    smooth=float,
    least_rise=float,  # that noise can't mimic
    low=float,  # since the feet began to close
    high=float,  # since they began to part
    t_high=float,
    rise=float,  # of the latest step
    parted=bool,  # a foot has landed, and the feet have not closed since
    t_parting=float,  # where the fit to the latest landing began
    t_landed=float,
    slow=float,
    unrest=float,  # variance of `smooth` about `slow`
    t_calm=float,
)


@entry(DISTANCE, FLOAT)
def start(states: State, rate_hz: float) -> None:
    state = states[0]
    start_timeline(state.screen.timeline, rate_hz)
    state.screen.noise = USUAL_NOISE_M
    state.t_landed = -math.inf


@entry(DISTANCE, FLOAT, FLOAT)
def step(states: State, t: float, metres: float) -> tuple[int, float]:
    """Take a range. Returns the news, and when the landing or lift in it happened."""
    state = states[0]
    screen = state.screen
    verdict = screen_range(screen, t, metres)
    news, t_event = 0, math.nan
    if verdict == SKIP:
        news = SKIPPED
    else:
        if verdict == RESTART:
            news = DATA_BROKEN
            state.first, state.parted = state.count, False
            state.smooth = state.slow = state.low = state.high = metres
            state.t_calm, state.unrest = t, 0.0
        _take(state, t, metres)
        t_event = _time_of_lift(state, t) if state.parted else _time_of_landing(state, t)
        if not math.isnan(t_event):
            news |= LANDED if state.parted else LIFTED
        _watch_short_steps(state, t)
    if screen.problems != state.problems:
        state.problems = screen.problems
        news |= PROBLEMS_CHANGED
    return news, t_event


@kernel
def _take(state: State, t: float, metres: float) -> None:
    line = state.screen.timeline
    if state.count == state.first or t - state.t_bin >= BIN_S:
        state.count += 1
        state.in_bin, state.t_bin = 0, t
    state.in_bin += 1
    latest = state.bins[(state.count - 1) % BINS]
    latest.t = state.t_bin + 0.5 * (t - state.t_bin)
    latest.metres = metres + (latest.metres - metres) * (1.0 - 1.0 / state.in_bin)
    # At first, a plain mean: one noisy sample must not pass for the bottom of a rise.
    begun = t - state.bins[state.first % BINS].t if state.count - state.first < BINS else math.inf
    state.smooth += (metres - state.smooth) * smoothing(line.dt, min(SMOOTHING_S, begun))
    if begun < SMOOTHING_S:
        state.low = state.high = state.smooth
    latest.smooth = state.smooth
    share = smoothing(line.period, SMOOTHING_S)
    state.least_rise = max(LEAST_RISE_M, NOISE_PEAKS * state.screen.noise * math.sqrt(share / (2.0 - share)))


@kernel
def _time_of_landing(state: State, t: float) -> float:
    if state.high - state.low < state.least_rise:
        # Extremes of noise fade, as does a stance that widens by shuffling.
        fading = smoothing(state.screen.timeline.dt, 2.0 * LONGEST_RISE_S)
        state.low = min(state.smooth, state.low + (state.smooth - state.low) * fading)
        state.high, state.t_high = state.smooth, t
        return math.nan
    if state.smooth > state.high:
        state.high, state.t_high = state.smooth, t
    level = state.low + FIT_FROM * (state.high - state.low)
    oldest = max(state.first, state.count - BINS)
    i = state.count - 1
    while i > oldest and (state.bins[i % BINS].t > state.t_high or state.bins[i % BINS].smooth > level):
        i -= 1
    t_from = state.bins[i % BINS].t - SMOOTHING_S
    t_top = _top_of_parabola(state, t_from, t)
    if t - t_top >= CONFIRM_SHARE * (t_top - t_from) > 0.0:
        state.parted, state.t_landed, state.rise = True, t_top, state.high - state.low
        state.t_parting = t_from
        return t_top
    if t - t_from > LONGEST_RISE_S or state.smooth < level:
        state.low = state.high = state.smooth  # it was no step
    return math.nan


@kernel
def _top_of_parabola(state: State, t_from: float, t: float) -> float:
    """When the least-squares parabola through the bins since `t_from` peaks; NaN if it doesn't."""
    middle = 0.5 * (t_from + t)
    n = x1 = x2 = x3 = x4 = y0 = y1 = y2 = 0.0
    for i in range(state.count - 1, max(state.first, state.count - BINS) - 1, -1):
        each = state.bins[i % BINS]
        if each.t < t_from:
            break
        x, y = each.t - middle, each.metres
        n, x1, x2, x3, x4 = n + 1.0, x1 + x, x2 + x * x, x3 + x * x * x, x4 + x * x * x * x
        y0, y1, y2 = y0 + y, y1 + x * y, y2 + x * x * y
    if n < 4.0:
        return math.nan
    xx, xq, qq = x2 - x1 * x1 / n, x3 - x1 * x2 / n, x4 - x2 * x2 / n
    xy, qy = y1 - x1 * y0 / n, y2 - x2 * y0 / n
    slope, bend = xy * qq - qy * xq, qy * xx - xy * xq  # both times the determinant
    return middle - 0.5 * slope / bend if bend < 0.0 else math.nan


@kernel
def _time_of_lift(state: State, t: float) -> float:
    fading = smoothing(state.screen.timeline.dt, LONGEST_RISE_S)
    state.high = max(state.smooth, state.high + (state.smooth - state.high) * fading)
    if state.high - state.smooth < max(LIFT_DROP * state.rise, 0.7 * state.least_rise):
        return math.nan
    state.parted = False
    state.low = state.high = state.smooth
    return max(t - SMOOTHING_S, 0.5 * (state.t_landed + t))


@kernel
def _watch_short_steps(state: State, t: float) -> None:
    """The distance moves more than its noise, for a while, and yet shows no step."""
    dt = state.screen.timeline.dt
    state.slow += (state.smooth - state.slow) * smoothing(dt, 1.0)
    state.unrest += ((state.smooth - state.slow) ** 2 - state.unrest) * smoothing(dt, 1.5)
    if t - state.t_landed < LONGEST_RISE_S:  # a step that was seen, and the closing of the feet after it
        state.slow, state.unrest = state.smooth, 0.0
    if state.unrest < (1.3 * state.least_rise / NOISE_PEAKS) ** 2:
        state.t_calm = t
    set_problem(state.screen, SHORT_STEPS, t - state.t_calm > UNSEEN_AFTER_S)
