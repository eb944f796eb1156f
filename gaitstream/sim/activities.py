"""Movements on the spot, which a detector must not take for walking."""

import math

from gaitstream.sim.body import HEEL_M, TOE_M, UNSEATED_M, Body
from gaitstream.sim.gait import OUTWARD
from gaitstream.sim.plan import Pedal, Segment, ShiftWeight, Sit, Tap

_TRANSFER_S = 1.8  # sitting down, standing up, or getting the feet on or off the pedals


def write_activity(body: Body, segment: Segment, start: float, end: float) -> None:
    match segment:
        case ShiftWeight():
            _shift_weight(body, start, end)
        case Tap():
            _tap(body, segment, start, end)
        case Sit():
            _sit(body, start, end)
        case Pedal():
            _pedal(body, segment, start, end)


def _shift_weight(body: Body, start: float, end: float) -> None:
    count = round((end - start) / 1.5)
    span = (end - start) / count
    for index in range(count):
        unloaded = "right" if index % 2 == 0 else "left"
        t0, t1, t2 = (start + (index + u) * span for u in (0, 0.5, 1))
        body.pelvis.leftward.arch(t0, t1, t2, -OUTWARD[unloaded] * 0.07)
        leg = body.legs[unloaded]
        leg.pivot.hold(t0).to(t0 + 0.005, TOE_M)
        leg.pitch.arch(t0 + 0.005, t1, t2, math.radians(-4))
        leg.roll.arch(t0, t1, t2, math.radians(-3))


def _tap(body: Body, tap: Tap, start: float, end: float) -> None:
    leg = body.legs[tap.side]
    angle = math.radians(18 if tap.part == "toe" else -15)
    leg.pivot.hold(start).to(start + 0.005, HEEL_M if tap.part == "toe" else TOE_M)
    period = 1 / tap.rate_hz
    for index in range(int((end - start) * tap.rate_hz + 1e-9)):
        t = start + index * period
        # The sole comes down at speed, and the floor stops it.
        leg.pitch.hold(t + 0.03 * period).to(t + 0.5 * period, angle)
        leg.pitch.glide(t + 0.85 * period, 0.0, 0.0, 0.7, 0.15)


def _sit(body: Body, start: float, end: float) -> None:
    pelvis, seated, rising = body.pelvis, start + _TRANSFER_S, end - _TRANSFER_S
    pelvis.seat.hold(start).to(seated, 0.53).hold(rising).to(end, UNSEATED_M)
    pelvis.backward.hold(start + 0.3).to(seated, 0.38).hold(rising).to(end - 0.3, 0.0)
    for t in (start, rising):
        pelvis.lean.arch(t, t + _TRANSFER_S / 2, t + _TRANSFER_S, math.radians(25))


def _pedal(body: Body, pedal: Pedal, start: float, end: float) -> None:
    riding, leaving = start + _TRANSFER_S, end - _TRANSFER_S
    body.pelvis.seat.hold(start).to(start + 0.6, 0.9).hold(end - 0.6).to(end, UNSEATED_M)
    body.on_pedals.hold(start + 0.6).to(riding, 1.0).hold(leaving).to(end - 0.6, 0.0)
    rate = pedal.rpm * math.tau / 60
    body.crank.hold(riding).ease(riding + 1, rate).ease(leaving - 1, rate).ease(leaving, 0.0)
