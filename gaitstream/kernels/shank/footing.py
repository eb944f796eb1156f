"""Corrects the integration while the foot is on the ground, where the ankle rests and the shank does not."""

import math

from gaitstream.kernels.compiling import State, kernel
from gaitstream.kernels.shank.ankle import circling, place_of_ankle
from gaitstream.kernels.shank.contacts import HEEL_RISEN_M
from gaitstream.kernels.shank.lever import WOBBLE_S, ankle_drift, rolling_rate, watch_lever
from gaitstream.kernels.strapdown import correct
from gaitstream.kernels.vectors import (
    UP,
    Vector,
    add,
    get,
    get_quaternion,
    level,
    norm,
    put,
    put_quaternion,
    sub,
    unrotate,
)

SETTLES_IN_S = 0.1  # from contact, until the sole is down
LONGEST_UNREST_S = 1.5  # on the ground
STILL_RATE = 0.15  # rad/s, with shaking counted in
STANDING_RATE = 0.5  # rad/s: a shank that turns faster is taking the heel with it


@kernel
def note_rest(shank: State, t: float) -> None:
    shank.stance.t_rest = t
    put(shank.stance.place, place_of_ankle(shank))
    put_quaternion(shank.stance.attitude, get_quaternion(shank.nav.attitude))


@kernel
def hold_loosely(shank: State, dt: float) -> None:
    """Whatever the leg does, its ankle moves little faster than the turn of a leg explains."""
    doubt = (0.03 + 0.25 * shank.rest.motion) ** 2
    _correct(shank, circling(shank), doubt * 0.3 / dt, False)  # these errors last about a swing


@kernel
def _correct(shank: State, velocity: Vector, variance: float, sure: bool) -> None:
    gravity = shank.nav.gravity
    correct(shank.nav, velocity, variance)
    if not sure:
        shank.nav.gravity = gravity  # a leg that may be in the air says nothing of the accelerometer's scale


@kernel
def _hold(shank: State, dt: float, velocity: Vector, unrest: float) -> None:
    # The calmest moments count for far more than the others: sole and flesh give as the shank turns.
    doubt = 0.01**2 + (0.2 * unrest**2) ** 2
    _correct(
        shank, velocity, doubt * 0.05 / dt, shank.proven or shank.stance.resting_s > 0.3
    )  # these errors last about 50 ms


@kernel
def hold_ankle(shank: State, t: float, dt: float) -> None:
    """Tell the integrator that the ankle rests."""
    _hold(shank, dt, circling(shank), norm(get(shank.ankle.steady_rate)) + shank.ankle.shaking)
    note_rest(shank, t)


@kernel
def hold_in_standing(shank: State, t: float, dt: float) -> bool:
    """Between a measured step and the next lift. Returns whether the ankle rests."""
    nav, rest, stance, ankle = shank.nav, shank.rest, shank.stance, shank.ankle
    if rest.motion < STILL_RATE:  # what a still sensor feels beyond gravity is an error of tilt
        nav.cov_aa = max(nav.cov_aa, norm(get(ankle.felt)) ** 2)
    overdue = t - stance.t_rest > LONGEST_UNREST_S
    down = ankle.height < HEEL_RISEN_M or overdue or not shank.proven
    resting = (
        down
        and norm(get(ankle.steady_rate)) < STANDING_RATE * (1.0 if shank.proven else 2.0)
        and norm(get(ankle.pull)) < 0.6 + 2.0 * math.sqrt(nav.cov_aa)
        and abs(ankle.pull[2]) < 0.4  # a tilt error does not show here
        and norm(get(ankle.velocity)) < 0.1 + 2.0 * math.sqrt(nav.cov_vv)
    )
    stance.still_s = stance.still_s + dt if rest.motion < STILL_RATE else 0.0
    if stance.still_s > 0.03 and down:  # no leg leaves the ground without a stir: any velocity is an error
        nav.cov_vv = max(nav.cov_vv, norm(get(ankle.velocity)) ** 2)
        resting = True
    stance.resting_s = stance.resting_s + dt if resting else 0.0
    if stance.resting_s > 0.05:
        hold_ankle(shank, t, dt)
        return True
    if overdue or (down and rest.quiet_s > 0.5 and rest.motion < 0.3):
        hold_loosely(shank, dt)  # fidgeting must not let the velocity drift into a step
    return False


@kernel
def hold_in_landing(shank: State, t: float, dt: float, since: float) -> bool:
    """`since` seconds after a contact. Returns whether the ankle is leaving its rest."""
    nav, coasting, lever, stance, ankle = shank.nav, shank.coasting, shank.lever, shank.stance, shank.ankle
    if since > SETTLES_IN_S:
        watch_lever(lever, dt, get_quaternion(coasting.attitude), get(coasting.rate), get(coasting.velocity))
    if lever.watched_s < WOBBLE_S:
        return False
    unrest = rolling_rate(lever) + ankle.shaking
    stance.least = min(stance.least, unrest)
    if unrest < stance.least + 0.2:
        if stance.rested_s == 0.0:
            stance.residual = norm(level(get(ankle.velocity)))
            put(stance.upright, unrotate(get_quaternion(nav.attitude), UP))
        stance.rested_s += dt
        before = get(nav.velocity)
        _hold(shank, dt, sub(get(coasting.velocity), ankle_drift(lever)), unrest)
        # A correction is no acceleration.
        put(ankle.steady_velocity, add(get(ankle.steady_velocity), sub(get(nav.velocity), before)))
        note_rest(shank, t)
    moving = norm(get(ankle.velocity)) > 0.25 or ankle.velocity[2] > 0.1
    return bool(moving and (unrest > stance.least + 0.5 or since > 0.5))
