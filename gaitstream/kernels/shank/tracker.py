"""The shank tracker. The shank never rests, but its ankle does: from one such rest to the next."""

import math

from gaitstream.kernels.compiling import COLUMN, FLOAT, INT, ROWS, State, entry, kernel
from gaitstream.kernels.cycle import (
    CLIPPED,
    DOUBTFUL_REST,
    FF,
    GAP,
    HO,
    IC,
    STANCE,
    STILL,
    TC,
    UNKNOWN,
    Outcome,
    close_stride,
    lose_track,
    outcome,
    report,
    start_cycle,
)
from gaitstream.kernels.foot.rest import restart_rest, watch_rest
from gaitstream.kernels.screening import RESTART, SKIP, screen_imu, start_timeline
from gaitstream.kernels.shank import contacts
from gaitstream.kernels.shank.lever import aim_lever, learn_lever, watch_lever
from gaitstream.kernels.shank.state import LANDING, SEEKING, SHANK, STANDING, SWINGING
from gaitstream.kernels.strapdown import (
    align,
    anchor,
    correct,
    integrate,
    learn_bias_from_tilt,
    start_strapdown,
)
from gaitstream.kernels.vectors import (
    UP,
    ZERO,
    Vector,
    add,
    conjugate,
    cross,
    get,
    get_quaternion,
    level,
    multiply,
    norm,
    put,
    put_quaternion,
    rotate,
    sub,
    unit,
    unrotate,
)

LONGEST_SWING_S = 2.0
LONGEST_UNREST_S = 1.5  # on the ground
SETTLES_IN_S = 0.12  # from contact, until the sole is down
CALM_RATE = 2.0  # rad/s: a shank rolls over its foot more slowly, even in a fast walk
HARMLESS_GAP_S = 0.055
HARMLESS_CLIPPING_S = 0.025


@entry(SHANK, FLOAT)
def start(states: State, rate_hz: float) -> None:
    shank = states[0]
    start_cycle(shank.cycle)
    start_timeline(shank.screen.timeline, rate_hz)
    start_strapdown(shank.nav)


@entry(SHANK, *[FLOAT] * 7)
def step(
    states: State, t: float, ax: float, ay: float, az: float, gx: float, gy: float, gz: float
) -> Outcome:
    return _step(states[0], t, (ax, ay, az), (gx, gy, gz))


@entry(SHANK, COLUMN, ROWS, ROWS, INT)
def run(states: State, t: State, acc: State, gyr: State, first: int) -> tuple[int, Outcome]:
    """Step from sample `first` until one brings news, or to the last. Returns its index and outcome."""
    i = first
    while True:
        result = _step(states[0], t[i], (acc[i, 0], acc[i, 1], acc[i, 2]), (gyr[i, 0], gyr[i, 1], gyr[i, 2]))
        if result[0] != 0 or i == len(t) - 1:
            return i, result
        i += 1


@kernel
def _step(shank: State, t: float, acc: Vector, gyr: Vector) -> Outcome:
    screen = shank.screen
    verdict = screen_imu(screen, t, acc, gyr)
    if verdict == RESTART:
        _seek(shank, True)
        restart_rest(shank.rest, acc, gyr)
    elif verdict != SKIP:
        dt = screen.timeline.dt
        watch_rest(shank.rest, shank.nav, t, dt, acc, gyr)
        if shank.stage == SEEKING:
            _look_for_stance(shank, t, dt, gyr)
        else:
            integrate(shank.nav, dt, acc, gyr)
            contacts.follow_ankle(shank, dt)
            _note_damage(shank, dt)
            if shank.stage == SWINGING:
                _swing(shank, t, dt)
            elif shank.stage == LANDING:
                integrate(shank.coasting, dt, acc, gyr)
                _land(shank, t, dt)
            else:
                _stand(shank, t, dt)
    return outcome(shank.cycle, t, screen.problems, verdict != SKIP)


@kernel
def _seek(shank: State, data_broken: bool) -> None:
    shank.stage = SEEKING
    shank.calm_s = 0.0
    lose_track(shank.cycle, data_broken)


@kernel
def _look_for_stance(shank: State, t: float, dt: float, gyr: Vector) -> None:
    rest, nav = shank.rest, shank.nav
    shank.calm_s = shank.calm_s + dt if rest.motion < CALM_RATE else 0.0
    if rest.quiet_s < 0.2 and (shank.calm_s < 0.1 or t - rest.t_shock > 0.35):
        return
    shank.proven = False
    align(nav, get(rest.mean_acc), gyr, 0.03 + 0.1 * rest.motion)
    aim_lever(shank.lever, unit(get(rest.mean_acc)))
    put(nav.velocity, _circling(shank))
    shank.cycle.flags = 0
    shank.cycle.state = UNKNOWN
    shank.stance.least = rest.motion
    _note_rest(shank, t)
    _begin_standing(shank, t)


@kernel
def _circling(shank: State) -> Vector:
    """The sensor's velocity, if the ankle rests."""
    nav = shank.nav
    return rotate(get_quaternion(nav.attitude), cross(get(nav.rate), get(shank.lever.arm)))


@kernel
def _note_rest(shank: State, t: float) -> None:
    attitude = get_quaternion(shank.nav.attitude)
    shank.stance.t_rest = t
    put(shank.stance.place, sub(get(shank.nav.position), rotate(attitude, get(shank.lever.arm))))
    put_quaternion(shank.stance.attitude, attitude)


@kernel
def _begin_standing(shank: State, t: float) -> None:
    """Measure the next step from the ankle's last rest."""
    nav, stance = shank.nav, shank.stance
    position = sub(get(nav.position), get(stance.place))
    anchor(nav)
    put(nav.position, position)
    put(stance.place, ZERO)
    put_quaternion(shank.departed, get_quaternion(stance.attitude))
    shank.stage = STANDING
    stance.peak_rate = 0.0
    stance.t_stirred = t
    shank.clipped_s = 0.0


@kernel
def _note_damage(shank: State, dt: float) -> None:
    if dt > HARMLESS_GAP_S:
        shank.cycle.flags |= GAP
    if shank.screen.clipped:
        shank.clipped_s += dt
        if shank.clipped_s > HARMLESS_CLIPPING_S:
            shank.cycle.flags |= CLIPPED


@kernel
def _hold_ankle(shank: State, dt: float, slack: float) -> None:
    """Tell the integrator that the ankle rests, give or take `slack` m/s."""
    doubt = 0.005**2 + slack**2 + (0.05 * shank.rest.motion**2) ** 2
    correct(shank.nav, _circling(shank), doubt * 0.05 / dt)  # these errors last about 50 ms


@kernel
def _stand(shank: State, t: float, dt: float) -> None:
    cycle, rest, stance, ankle = shank.cycle, shank.rest, shank.stance, shank.ankle
    if rest.motion < max(stance.least + 0.1, 0.3) and ankle.speed < 0.15:
        stance.least = min(stance.least, rest.motion)
        _hold_ankle(shank, dt, 0.0)
        _note_rest(shank, t)
        if rest.quiet_s > 0.3 and _has_stopped(shank, t):
            cycle.state = STILL
            cycle.flags = 0
            shank.proven = True
            _begin_standing(shank, t)
    elif t - stance.t_rest > LONGEST_UNREST_S or rest.quiet_s > 0.5:
        _hold_ankle(shank, dt, 0.1)  # fidgeting must not let the velocity drift into a step
    contacts.watch_heel(shank, t)
    t_lift = contacts.time_of_lift(shank, t, dt)
    if math.isnan(t_lift):
        return
    if not shank.proven and ankle.position[2] < 0.0:
        _seek(shank, False)  # begun in the air, from where a landing looks like a lift
        return
    if stance.t_stirred < t - 0.05:
        report(cycle, HO, stance.t_stirred, t)
    report(cycle, TC, t_lift, t)
    contacts.begin_swing(shank)
    shank.stage = SWINGING


@kernel
def _has_stopped(shank: State, t: float) -> bool:
    phase = shank.cycle.phase
    if math.isnan(phase.value):
        return t - shank.cycle.t_event[IC] > 3.0
    return math.isnan(phase.shown)


@kernel
def _swing(shank: State, t: float, dt: float) -> None:
    cycle = shank.cycle
    contacts.watch_swing(shank, t, dt)
    t_contact = contacts.time_of_contact(shank, t, dt, cycle.t_event[TC])
    if not math.isnan(t_contact):
        report(cycle, IC, t_contact, t)
        shank.stage = LANDING
        shank.stance.rested_s = 0.0
        shank.stance.least = math.inf
        shank.coasting = shank.nav
        learn_lever(shank.lever, False)
    elif t - cycle.t_event[TC] > LONGEST_SWING_S:
        _seek(shank, False)


@kernel
def _land(shank: State, t: float, dt: float) -> None:
    cycle, rest, stance, ankle, coasting = shank.cycle, shank.rest, shank.stance, shank.ankle, shank.coasting
    since = t - cycle.t_event[IC]
    if since < SETTLES_IN_S:
        return
    stance.least = min(stance.least, rest.motion)
    watch_lever(
        shank.lever, dt, get_quaternion(coasting.attitude), get(coasting.rate), get(coasting.velocity)
    )
    if rest.motion < min(stance.least + 0.3, CALM_RATE):
        if stance.rested_s == 0.0:
            stance.residual = norm(level(get(ankle.velocity)))
            report(cycle, FF, t, t)
        stance.rested_s += dt
        _hold_ankle(shank, dt, 0.0)
        _note_rest(shank, t)
    leaving = rest.motion > stance.least + 0.5 and norm(get(ankle.velocity)) > 0.15
    if (stance.rested_s > 0.0 and since > 0.3 and leaving) or stance.rested_s > 0.5:
        _measure(shank, t)
    elif since > LONGEST_UNREST_S:
        _measure(shank, t)
        shank.stage = SEEKING


@kernel
def _measure(shank: State, t: float) -> None:
    """The ankle has rested: close the stride that ended at its contact."""
    cycle, stance = shank.cycle, shank.stance
    closed = cycle.closed
    length = norm(level(get(stance.place)))
    if stance.rested_s < 0.03 or stance.residual > 1.5:
        cycle.flags |= DOUBTFUL_REST
    trusted = shank.proven = cycle.flags == 0
    attitude = get_quaternion(stance.attitude)
    if trusted:
        shank.usual_length += (length - shank.usual_length) * (0.4 if shank.usual_length > 0.0 else 1.0)
        aim_lever(shank.lever, unrotate(attitude, UP))
    learn_bias_from_tilt(shank.nav, trusted)
    arm = get(shank.lever.arm)
    learn_lever(shank.lever, trusted)
    put(stance.place, add(get(stance.place), rotate(attitude, sub(arm, get(shank.lever.arm)))))

    turn = multiply(attitude, conjugate(get_quaternion(shank.departed)))
    closed.heading_change_deg = (math.degrees(2.0 * math.atan2(turn[3], turn[0])) + 180.0) % 360.0 - 180.0
    closed.length_m = length if stance.rested_s > 0.0 else math.nan
    closed.peak_shank_rate_deg_s = math.degrees(shank.swing.peak_rate)
    close_stride(cycle)
    cycle.state = STANCE
    _begin_standing(shank, t)
