"""Stands in for a leg without a live sensor, from the timing of the other."""

import math

from gaitstream.engine.lead import Lead
from gaitstream.engine.trackers import Tracker
from gaitstream.kernels import cycle
from gaitstream.kernels.screening import LONGEST_BRIDGE_S
from gaitstream.messages import Message


def usual_double_support(duration: float) -> float:
    """Seconds of one period on two feet. Swing takes about 0.4 s at any pace; slow walkers add stance."""
    swing = 0.39 * math.sqrt(duration) if duration > 1.0 else 0.39 * duration
    return 0.5 * duration - swing


class Inference:
    """The unseen foot lifts one double support after the seen one lands, and lands one before it lifts."""

    def __init__(self, lead: Lead) -> None:
        self._lead = lead
        self._phase = math.nan
        self._t = self._t_ic = -math.inf
        self._t_due = math.nan  # when the unseen foot's contact was expected as it lifted

    def follow(self, out: list[Message], seen: Tracker, t: float, outcome: cycle.Outcome) -> cycle.Outcome:
        """Publish the unseen leg's events up to `t`, and return its outcome."""
        _, state, phase, stride_hz, next_ic, next_tc = outcome
        leg = self._lead.leg
        dt, self._t = t - self._t, t
        if not 0.0 < dt < LONGEST_BRIDGE_S:  # it has only now been called on
            dt, self._phase = 0.001, math.nan
        if math.isnan(phase) or math.isnan(next_tc) or self._may_have_stopped(seen, state):
            if leg.history.contact == "tc" and state == cycle.SWING:
                leg.tell(out, "ic", seen.time_of(cycle.TC), "inferred")  # or the walker would be in the air
            elif leg.history.contact == "tc" and state != cycle.UNKNOWN and self._t_due <= t:
                leg.tell(out, "ic", self._t_due, "inferred")  # it has come alongside
            self._phase = math.nan
            return 0, cycle.STILL if state == cycle.STILL else cycle.UNKNOWN, *(math.nan,) * 4

        duration = 1.0 / stride_hz
        t_lands = seen.time_of(cycle.IC)
        t_lifts = seen.time_of(cycle.TC) if state == cycle.SWING else next_tc
        support = self._double_support(duration, t_lifts - t_lands)
        lift, contact = t_lands + support, t_lifts - support
        if leg.history.t_contact < t_lands and lift <= t < contact:
            leg.tell(out, "tc", lift if seen.stepped_short else max(lift, t - dt), "inferred")
            self._t_due = contact
        if leg.history.contact == "tc" and state == cycle.SWING:
            leg.tell(out, "ic", contact, "inferred")
        elif leg.history.contact == "tc" and leg.history.t_ic < t_lands and contact <= t:
            leg.tell(out, "ic", max(contact, t - dt), "inferred")

        landed = leg.history.t_ic > t_lands
        if landed:
            lift, contact = (
                next_ic + support,
                (next_tc if state == cycle.SWING else next_tc + duration) - support,
            )
        elif leg.history.contact == "tc":
            lift = next_ic + support
        lift, contact = max(lift, t + dt), max(contact, t + dt)
        self._advance_phase(t, dt, leg.history.t_ic, contact, duration)
        if math.isnan(self._phase):
            return 0, cycle.UNKNOWN, *(math.nan,) * 4
        own_state = cycle.SWING if leg.history.contact == "tc" else cycle.STANCE
        return 0, own_state, self._phase, stride_hz, contact, lift

    def _may_have_stopped(self, seen: Tracker, state: int) -> bool:
        """A step that is cut short is often the last, so the next is not presumed until the heel rises."""
        heel_down = seen.time_of(cycle.HO) < seen.time_of(cycle.IC)
        return state != cycle.SWING and heel_down and seen.stepped_short

    def _double_support(self, duration: float, stance: float) -> float:
        # In even gait it is the stance beyond half the stride. A stance that is long or short for the pace
        # shows a limp, which that would mistake for double support, so the pace counts as much.
        return max(0.5 * (stance - 0.5 * duration + usual_double_support(duration)), 0.03)

    def _advance_phase(self, t: float, dt: float, t_ic: float, next_ic: float, duration: float) -> None:
        if t - t_ic > 1.5 * duration:
            self._phase = math.nan
        elif t_ic != self._t_ic or math.isnan(self._phase):
            self._phase = (t - t_ic) / (next_ic - t_ic)
        else:
            self._phase += (1.0 - self._phase) * min(dt / (next_ic - t + dt), 0.5)
        self._t_ic = t_ic
