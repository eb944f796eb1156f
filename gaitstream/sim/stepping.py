"""The movement of walking: writes each footstep into the body's curves."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gaitstream.messages import SIDES
from gaitstream.sim.body import (
    HEEL_M,
    STANDING_HANDOVER_M,
    STANDING_KNEE,
    TOE_M,
    WALKING_HANDOVER_M,
    Body,
    LegCurves,
)
from gaitstream.sim.curve import Array, Curve
from gaitstream.sim.footsteps import SETTLING_S, Step
from gaitstream.sim.gait import OUTWARD

IMPACT_S = 0.025  # the heel pad and the shoe stop the foot in this time
_LANDING_DOWN_MPS, _LANDING_FORWARD_MPS = 0.35, 0.4  # at the usual stride
_LANDING_KNEE = math.radians(2)


class Swing(NamedTuple):
    """A step, and the moments of its events."""

    step: Step
    ho: float
    tc: float
    ff: float


def write_bout(body: Body, steps: list[Step], treadmill: bool) -> list[Swing]:
    """Walk from standing to standing."""
    swings: list[Swing] = []
    for index, step in enumerate(steps):
        following = steps[min(index + 1, len(steps) - 1)]
        flat_since = swings[index - 2].ff if index >= 2 else -math.inf
        swings.append(_write_swing(body.legs[step.side], step, flat_since))
        _write_knee(body.legs[step.side], step, following)
    _write_pelvis(body, steps)
    if treadmill:
        body.belt.hold(steps[0].ic - steps[0].duration)
        for step in steps:
            body.belt.ease(step.ic, 0.0 if step.closes else step.pace)
    return swings


def _write_swing(curves: LegCurves, step: Step, flat_since: float) -> Swing:
    leg, release, ic = curves.leg, step.release, step.ic
    swing = ic - release
    # In a long stride the heel rises well before the other foot lands; in a short one, after.
    push_off = max(0.8 * step.support + 0.3 * step.duration * step.size**2, 0.38 * step.duration)
    ho = max(release - push_off, flat_since + 0.02)
    tc = release + leg.drag * swing
    ff = ic + min(max(leg.lowering * 0.16 * math.sqrt(step.duration), 1.5 * IMPACT_S), 0.4 * step.duration)
    vigour = 0.25 + 0.75 * step.size
    strike = math.radians(-4 if step.trips else leg.strike_deg * step.size * (1 + 3 * step.quirks[0]))

    _write_push_off(curves.pitch, ho, release, math.radians(leg.toe_off_deg) * vigour * (1 + step.quirks[1]))
    curves.pitch.glide(ic, strike, -0.5 * strike / (ff - ic), 0.24, 0.3).glide(ff, 0.0, 0.0, 0.25, 0.7)
    curves.pivot.hold(ho - 0.01).to(ho, TOE_M).hold(tc).to(ic, HEEL_M if strike > 0 else TOE_M)
    curves.roll.arch(release, release + 0.7 * swing, ff, math.radians(leg.inversion_deg) * vigour)
    toe_out = OUTWARD[step.side] * (math.radians(leg.toe_out_deg) + step.quirks[2])
    curves.heading.hold(release).to(ic, step.heading + toe_out)
    curves.outward.arch(release, release + swing / 2, ic, leg.circumduction_m * (1 + 4 * step.quirks[2]))

    _write_travel(curves, step, vigour)
    clearance = leg.clearance * (1 + 4 * step.quirks[3])
    curves.rounding.arch(tc, tc + 0.55 * (ic - tc), ic, 0.3 * vigour * min(clearance, 1.0))
    _write_height(curves.height, tc, ic, 0.06 if step.trips else 0.018 * clearance, vigour)
    return Swing(step, ho, tc, ff)


def _write_push_off(pitch: Curve, ho: float, release: float, angle: float) -> None:
    """The heel rises ever faster, and fastest as the toe lets go."""
    span = release - ho
    pitch.hold(ho)
    for u in (0.15, 0.8):
        shape, slope, bend = 0.6 * u**2 + 0.4 * u**4, 1.2 * u + 1.6 * u**3, 1.2 + 4.8 * u**2
        pitch.to(ho + u * span, -angle * shape, -angle * slope / span, -angle * bend / span**2)
    pitch.to(release, -angle, -2.62 * angle / span)


def _write_travel(curves: LegCurves, step: Step, vigour: float) -> None:
    swing = step.ic - step.release
    distance = math.hypot(step.x - curves.x.value, step.y - curves.y.value)
    for curve, target in ((curves.x, step.x), (curves.y, step.y)):
        way = target - curve.value
        arrival = _LANDING_FORWARD_MPS * vigour * way / max(distance, 0.1)
        curve.hold(step.release)
        if step.trips:
            caught = step.release + 0.4 * swing
            curve.ease(caught, 1.8 * way / swing).ease(caught + 2 * IMPACT_S, 0.2 * way / swing)
        curve.glide(step.ic, target - arrival * IMPACT_S / 2, arrival, 0.42 - 0.14 * step.size, 0.48)
        curve.to(step.ic + IMPACT_S, target)


def _write_height(height: Curve, tc: float, ic: float, clearance: float, vigour: float) -> None:
    """The sole touches while still descending, and its padding gives way by a few millimetres."""
    descent = _LANDING_DOWN_MPS * vigour
    padding = descent * IMPACT_S / 2
    fall = min(0.25 * (ic - tc), 2 * clearance / descent)
    height.hold(tc).to(tc + 0.2 * (ic - tc), padding + 1.6 * vigour * clearance)
    height.to(ic - fall, padding + descent * fall / 2).to(ic, padding, -descent).to(ic + IMPACT_S, 0.0)


def _write_knee(curves: LegCurves, step: Step, following: Step) -> None:
    """Nearly straight at contact, giving way under the load, and straightening again."""
    leg, span = curves.leg, following.duration
    curves.knee.hold(step.release).to(step.ic - 0.1 * step.duration, _LANDING_KNEE)
    if step.closes:
        curves.knee.to(step.ic + SETTLING_S / 2, STANDING_KNEE)
        return
    stance = math.radians(leg.knee_stance_deg)
    loading = stance + (math.radians(leg.knee_loading_deg) - stance) * step.size
    curves.knee.to(step.ic + 0.28 * span, loading, 0.0, -20 * (loading - stance) / span**2)
    curves.knee.to(step.ic + 0.85 * span, stance)
    if following.closes:
        curves.knee.to(following.ic + SETTLING_S / 2, STANDING_KNEE)


def _write_pelvis(body: Body, steps: list[Step]) -> None:
    pelvis, first, last = body.pelvis, steps[0], steps[-1]
    start, end = first.ic - 1.5 * first.duration, last.ic + SETTLING_S / 2
    times = [start, *(step.ic for step in steps[:-1]), end]
    final = [(body.legs["left"].x.value + body.legs["right"].x.value) / 2]
    final.append((body.legs["left"].y.value + body.legs["right"].y.value) / 2)
    places = np.array([*_balanced_places(body, np.array(times[1:-1])), final])
    headings = [pelvis.heading.value, *(step.heading for step in steps)]
    _write_through(pelvis.x, times, [pelvis.x.value, *places[:, 0]])
    _write_through(pelvis.y, times, [pelvis.y.value, *places[:, 1]])
    _write_through(pelvis.heading, times, [headings[0], *((a + b) / 2 for a, b in pairwise(headings))])

    pelvis.handover.hold(start).to(first.release, WALKING_HANDOVER_M)
    pelvis.handover.hold(last.ic).to(last.ic + 0.9 * SETTLING_S, STANDING_HANDOVER_M)
    for curve in (pelvis.leftward, pelvis.twist, pelvis.list):
        curve.hold(start)
    for step in steps:
        outward, leg = OUTWARD[step.side], body.legs[step.side].leg
        middle, bend = (step.release + step.ic) / 2, -((math.pi / step.duration) ** 2)
        sway = -outward * body.step_width_m * (0.35 - 0.17 * step.size)
        pelvis.leftward.to(middle, sway, 0.0, bend * sway)
        hike = outward * math.radians(leg.hip_hike_deg or -2.5 * step.size)
        pelvis.list.to(middle if leg.hip_hike_deg else step.release, hike, 0.0, bend * hike / 2)
        twist = -outward * math.radians(5) * step.length / 0.7
        pelvis.twist.to(step.ic, twist, 0.0, bend * twist)
    for curve in (pelvis.leftward, pelvis.twist, pelvis.list):
        curve.to(end, 0.0)


def _balanced_places(body: Body, contacts: Array) -> Array:
    """Where between the ankles the pelvis rides highest at each contact, with both legs stretched."""
    shares = np.linspace(0.38, 0.62, 49)
    t = np.repeat(contacts, len(shares))
    left, right = (body.legs[side].foot(t).ankle.position for side in SIDES)
    places = left + np.tile(shares, len(contacts))[:, None] * (right - left)
    allowed = np.minimum(
        body.legs["left"].highest_hip(t, places, left), body.legs["right"].highest_hip(t, places, right)
    )
    best = allowed.reshape(len(contacts), -1).argmax(1)
    return places.reshape(len(contacts), -1, 3)[np.arange(len(contacts)), best, :2]


def _write_through(curve: Curve, times: list[float], values: list[float]) -> None:
    """From rest to rest through the points, never overshooting one."""
    slopes = [(values[i + 1] - values[i]) / (times[i + 1] - times[i]) for i in range(len(times) - 1)]
    curve.hold(times[0])
    for t, value, before, after in zip(times[1:], values[1:], slopes, [*slopes[1:], 0.0], strict=True):
        curve.to(t, value, 2 * before * after / (before + after) if before * after > 0 else 0.0)
