"""Joins the trackers of both legs, and keeps watch over the sensors."""

import math

from gaitstream.engine.health import Health
from gaitstream.engine.inference import Inference
from gaitstream.engine.lead import Lead
from gaitstream.engine.leg import Leg
from gaitstream.engine.samples import Floats
from gaitstream.engine.summary import Summary
from gaitstream.engine.trackers import KERNELS, Tracker
from gaitstream.kernels import cycle
from gaitstream.messages import OTHER_SIDE, SIDES, Message


class Walker:
    def __init__(self, rates: dict[str, float], affected_side: str | None, per_sample: bool) -> None:
        self._per_sample = per_sample
        self.trackers = {
            sensor: Tracker(sensor, side, source, rates[sensor])
            for source in KERNELS
            for side in SIDES
            if (sensor := f"{side}_{source}") in rates
        }
        self._health = {sensor: Health(sensor, rate) for sensor, rate in rates.items()}
        summary = Summary(affected_side)
        legs = {side: Leg(side, summary) for side in SIDES}
        self._leads: dict[str, Lead] = {}
        for side, leg in legs.items():
            leg.other = legs[OTHER_SIDE[side]]
            own = [each for each in self.trackers.values() if each.side == side]
            self._leads[side] = Lead(leg, own, self._health)
        self._inference = {side: Inference(lead) for side, lead in self._leads.items()}
        self._t_first = math.inf  # of anything heard
        self._status: Message = {}

    def take_imu_block(self, sensor: str, t: Floats, acc: Floats, gyr: Floats) -> list[Message]:
        out: list[Message] = []
        tracker = self.trackers.get(sensor)
        if tracker is None:
            return out
        i = 0
        while i < len(t):
            if tracker.run is not None and not self._per_sample and self._needs_only_news(tracker):
                i, outcome = tracker.run(tracker.state, t, acc, gyr, i)
            else:
                outcome = tracker.step(tracker.state, t.item(i), *acc[i].tolist(), *gyr[i].tolist())
            self.follow(out, tracker, t.item(i), outcome)
            i += 1
        return out

    def follow(self, out: list[Message], tracker: Tracker, t: float, outcome: cycle.Outcome) -> None:
        """Publish what one sample of a tracker's sensor brought about."""
        news, lead, health = outcome[0], self._leads[tracker.side], self._health[tracker.sensor]
        used = not news & cycle.SKIPPED
        changed = False
        if news & cycle.PROBLEMS_CHANGED:
            health.problems, changed = tracker.problems, True
        if used and (health.silent or not health.heard):
            health.heard, health.silent, changed = True, False, True
            self._t_first = min(self._t_first, t)
        if not math.isfinite(t):
            t = tracker.t
        # Only sensors of one leg judge each other: a foot's events depend on no other leg's data.
        for each in lead.trackers:
            changed |= self._notice_silence(each, t)
        if changed or (news and len(lead.trackers) > 1):
            self._rearrange(out, lead, t)
        if tracker is lead.tracker and used:
            if news:
                lead.pass_on(out, tracker, news)
            self._show_phase(out, lead, t, outcome)
            other = self._leads[OTHER_SIDE[tracker.side]]
            if self._is_inferred(other):
                inferred = self._inference[other.leg.side].follow(out, tracker, t, outcome)
                self._show_phase(out, other, t, inferred)
        tracker.plain = self._per_sample and self._needs_only_news(tracker)

    def _show_phase(self, out: list[Message], lead: Lead, t: float, outcome: cycle.Outcome) -> None:
        if self._per_sample:
            out.append(lead.phase_message(t, outcome))

    def _needs_only_news(self, tracker: Tracker) -> bool:
        return self._leads[tracker.side].is_plain and not self._is_inferred(
            self._leads[OTHER_SIDE[tracker.side]]
        )

    def _is_inferred(self, lead: Lead) -> bool:
        return lead.source == "inferred"

    def _notice_silence(self, tracker: Tracker, t: float) -> bool:
        health = self._health[tracker.sensor]
        if health.silent or not health.heard or t - tracker.t <= health.patience_s:
            return False
        health.silent = True
        return True

    def _rearrange(self, out: list[Message], lead: Lead, t: float) -> None:
        """Choose the leg's source anew, and say what changed."""
        was_led = lead.tracker is not None
        lead.choose(out, t)
        if was_led and lead.tracker is None and self._per_sample:
            out.append(lead.unknown_phase(t))
        for side, each in self._leads.items():
            if each.tracker is None:
                awaited = any(self._health[own.sensor].word == "waiting" for own in each.trackers)
                stands_in = self._leads[OTHER_SIDE[side]].tracker is not None and not awaited
                was_inferred = self._is_inferred(each)
                each.source = "inferred" if stands_in else None
                if was_inferred and not stands_in and self._per_sample:
                    out.append(each.unknown_phase(t))
        for tracker in self.trackers.values():
            tracker.plain = False
        status = self._describe()
        if status != self._status:
            self._status = status
            out.append({"kind": "status", "t": t, **self._describe()})

    def _describe(self) -> Message:
        return {
            "sensors": {sensor: health.describe() for sensor, health in self._health.items()},
            "leading": {side: lead.source for side, lead in self._leads.items()},
        }

    def advance(self, t: float) -> list[Message]:
        out: list[Message] = []
        if not math.isfinite(t):
            return out
        for lead in self._leads.values():
            changes = [self._notice_silence(each, t) or self._stop_waiting(each, t) for each in lead.trackers]
            if any(changes):
                self._rearrange(out, lead, t)
        return out

    def _stop_waiting(self, tracker: Tracker, t: float) -> bool:
        health = self._health[tracker.sensor]
        if health.heard or health.silent or t - self._t_first < 2.0:
            return False
        health.silent = True
        return True

    def flush(self) -> list[Message]:
        out: list[Message] = []
        for lead in self._leads.values():
            lead.leg.give_up_stride(out)
        return out
