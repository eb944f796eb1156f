"""Takes each sample to its trackers, and their news to the legs."""

import math
from collections.abc import Iterable
from functools import partial

from gaitstream.engine.encoders import Encoders
from gaitstream.engine.joints import Joints, segments_for
from gaitstream.engine.lead import Lead
from gaitstream.engine.leg import Leg
from gaitstream.engine.range_sides import RangeSides
from gaitstream.engine.rangefinder import Rangefinder
from gaitstream.engine.samples import Floats
from gaitstream.engine.segments import Segment
from gaitstream.engine.shank_rate import add_peak_rate
from gaitstream.engine.summary import Summary
from gaitstream.engine.trackers import KERNELS, Tracker
from gaitstream.engine.watch import Watch, Watched
from gaitstream.kernels import cycle
from gaitstream.kernels.distance.detector import LANDED
from gaitstream.messages import OTHER_SIDE, SIDES, Message

_INFERRED_NEWS = cycle.OTHER_LIFTED | cycle.OTHER_LANDED
_SENSOR_NEWS = cycle.DATA_BROKEN | cycle.PROBLEMS_CHANGED | cycle.SKIPPED | cycle.SET_BACK


class Walker:
    def __init__(self, rates: dict[str, float], affected_side: str | None, per_sample: bool) -> None:
        self._per_sample = per_sample
        worn = list(rates)
        self.segments = segments_for(rates)
        joints = (Joints(side, rates, self.segments, per_sample) for side in SIDES)
        self._joints = {each.side: each for each in joints if each.segments or each.sensor in rates}
        # Angles made from IMUs are a source like any other, though not a sensor in `status`.
        rates = rates | {each.sensor: each.rate_hz for each in self._joints.values() if each.feeds_tracker}
        self._rangefinder = Rangefinder(rates["range"]) if "range" in rates else None
        if self._rangefinder and any(name.partition("_")[2] in KERNELS for name in rates):
            rates |= {f"{side}_range": rates["range"] for side in SIDES}
        self.trackers = {
            sensor: Tracker(sensor, side, source, rates[sensor], per_sample)
            for source in KERNELS
            for side in SIDES
            if (sensor := f"{side}_{source}") in rates
        }
        for each in self._joints.values():
            if each.sensor in self.trackers:
                each.encoders = Encoders(self.trackers[each.sensor])
        self._watch = Watch(rates, worn)
        # For each segment: the joints that it feeds, each with its segments that no tracker watches.
        self._fed_by = {
            sensor: [
                (joints, [each for each in joints.segments if each.sensor not in self.trackers])
                for joints in self._joints.values()
                if segment in joints.segments
            ]
            for sensor, segment in self.segments.items()
        }
        summary = Summary(affected_side)
        legs = {side: Leg(side, summary) for side in SIDES}
        self.leads: dict[str, Lead] = {}
        for side, leg in legs.items():
            leg.other = legs[OTHER_SIDE[side]]
            if side in self._joints:
                leg.contributors.append(self._joints[side].add_ranges)
                leg.on_swing.append(self._joints[side].note_swing)
            if shank := self.trackers.get(f"{side}_shank"):
                leg.contributors.append(partial(add_peak_rate, shank))
            if self._rangefinder:
                leg.contributors.append(partial(self._rangefinder.add_step_length, other=leg.other.history))
            own = [each for each in self.trackers.values() if each.side == side]
            self.leads[side] = Lead(leg, own, self._watch.health)
        by_range = {each.side: each for each in self.trackers.values() if each.source == "range"}
        self._range_sides = RangeSides(self.leads, by_range) if by_range else None
        for tracker in by_range.values():
            self._watch.give_up(tracker)  # until it has the leg's rhythm

    def take_segment_samples(
        self, sensor: str, samples: Iterable[tuple[float, list[float], list[float]]]
    ) -> list[Message]:
        out: list[Message] = []
        tracker = self.trackers.get(sensor)
        for now, a, g in samples:
            if tracker is not None:
                self.follow(out, tracker, now, tracker.step(tracker.state, now, *a, *g))
            self._follow_segment(out, self.segments[sensor], now, a, g)
        return out

    def take_imu_block(self, sensor: str, t: Floats, acc: Floats, gyr: Floats) -> list[Message]:
        if sensor in self.segments:
            return self.take_segment_samples(sensor, zip(t.tolist(), acc.tolist(), gyr.tolist(), strict=True))
        out: list[Message] = []
        tracker = self.trackers.get(sensor)
        if tracker is None:
            return out
        i = 0
        while i < len(t):
            if tracker.run is not None and tracker.alone:
                i, outcome = tracker.run(tracker.state, t, acc, gyr, i)
            else:
                outcome = tracker.step(tracker.state, t.item(i), *acc[i].tolist(), *gyr[i].tolist())
            self.follow(out, tracker, t.item(i), outcome)
            i += 1
        return out

    def take_angles(self, side: str, samples: Iterable[tuple[float, float, float]]) -> list[Message]:
        out: list[Message] = []
        joints = self._joints[side]
        tracker = self.trackers[joints.sensor]
        for t, hip, knee in samples:
            outcome = tracker.step(tracker.state, t, hip, knee)
            self.follow(out, tracker, t, outcome)
            if not outcome[0] & cycle.SKIPPED:
                joints.take_pushed(t)
                self._follow_joints(out, joints)
        return out

    def take_ranges(self, samples: Iterable[tuple[float, float]]) -> list[Message]:
        out: list[Message] = []
        rangefinder = self._rangefinder
        assert rangefinder is not None
        for t, metres in samples:
            news, t_event = rangefinder.take(t, metres)
            if rangefinder.problems != self._watch.health["range"].problems:
                news |= cycle.PROBLEMS_CHANGED
            if self._watch.hear(rangefinder, t, news):
                self._tell_status(out, t if math.isfinite(t) else rangefinder.t)
            if self._range_sides and not news & cycle.SKIPPED:
                t_parting = rangefinder.t_parting if news else math.nan
                for side, outcome in self._range_sides.follow(t, news, t_event, t_parting).items():
                    self._follow_range_leg(out, self.trackers[f"{side}_range"], t, outcome)
            elif news & LANDED:
                event = {"kind": "event", "t": t_event, "side": "unknown", "name": "ic", "source": "range"}
                out.append(event | {"strike_angle_deg": None})
        return out

    def _follow_range_leg(
        self, out: list[Message], tracker: Tracker, t: float, outcome: cycle.Outcome
    ) -> None:
        lead = self.leads[tracker.side]
        if tracker.has_phase:
            self.follow(out, tracker, t, outcome)
        elif self._watch.give_up(tracker):
            self._rearrange(out, lead, t)

    def _follow_segment(
        self, out: list[Message], segment: Segment, t: float, acc: list[float], gyr: list[float]
    ) -> None:
        news = segment.take(t, acc, gyr)
        changed = segment.sensor not in self.trackers and self._watch.hear(segment, t, news)
        for joints, untracked in self._fed_by[segment.sensor]:
            changed |= self._watch.notice_silence(untracked, segment.t)
            self._follow_joints(out, joints)
        if changed:
            self._tell_status(out, t if math.isfinite(t) else segment.t)

    def _follow_joints(self, out: list[Message], joints: Joints) -> None:
        for t in joints.due():
            if angles := joints.follow(out, t):
                tracker = self.trackers[joints.sensor]
                self.follow(out, tracker, t, tracker.step(tracker.state, t, *angles))

    def calibrate(self) -> list[str]:
        fed = [each for joints in self._joints.values() for each in joints.segments]
        segments = [each for each in dict.fromkeys(fed) if self._watch.is_ok(each.sensor)]
        # Pushed angles may count as faulty only because their zero is far off.
        pushed = {
            each.sensor: each.encoders
            for each in self._joints.values()
            if each.encoders and not each.feeds_tracker and math.isfinite(self.trackers[each.sensor].t)
            if not self._watch.health[each.sensor].silent
        }
        moving = [each.sensor for each in segments if each.is_moving]
        moving += [sensor for sensor, encoders in pushed.items() if encoders.is_moving]
        if moving:
            raise ValueError(
                f"{moving[0]} is moving; have the walker stand still and upright, then calibrate."
            )
        for segment in segments:
            segment.calibrate()
        for joints in self._joints.values():
            joints.calibrate(joints.sensor in pushed)
        return [*(each.sensor for each in segments), *pushed]

    def follow(self, out: list[Message], tracker: Tracker, t: float, outcome: cycle.Outcome) -> None:
        """Publish what one sample of a tracker's sensor brought about."""
        news, lead, other = outcome[0], self.leads[tracker.side], self.leads[OTHER_SIDE[tracker.side]]
        inferred = tracker.inference.active  # when the kernel ran
        if news & _SENSOR_NEWS or not tracker.alone:
            t = t if math.isfinite(t) else tracker.t
            self._keep_watch(out, tracker, t, news)
            if tracker is not lead.tracker or news & cycle.SKIPPED:
                return
            tracker.alone = lead.is_plain and (not other.inference or other.is_plain or not self._per_sample)
            tracker.plain = tracker.alone and self._per_sample
        if news:
            lead.pass_on(out, tracker, news)
        if news & _INFERRED_NEWS and other.inference:
            other.pass_on_inferred(out, news)
        if self._per_sample:
            out.append(lead.phase_message(t, outcome))
            if inferred and other.inference:
                out.append(other.phase_message(t, other.inference.outcome()))

    def _keep_watch(self, out: list[Message], tracker: Tracker, t: float, news: int) -> None:
        lead = self.leads[tracker.side]
        changed = self._watch.hear(tracker, t, news)
        if news & cycle.SET_BACK and (lead.tracker is tracker or lead.tracker is None):
            lead.leg.start_over(out)
            tracker.inference.agree_with(lead.leg.other.history)
        # Only sensors of one leg judge each other: a foot's events depend on no other leg's data.
        changed |= self._watch.notice_silence(lead.trackers, t)
        if changed or (news and (len(lead.trackers) > 1 or lead.tracker is None)):
            self._rearrange(out, lead, t, bool(news & cycle.DATA_BROKEN))

    def _rearrange(self, out: list[Message], lead: Lead, t: float, data_broken: bool = False) -> None:
        """Choose the leg's source anew, and say what changed."""
        had_source = {side: each.source is not None for side, each in self.leads.items()}
        lead.choose(out, t, data_broken)
        for side, each in self.leads.items():
            seen = self.leads[OTHER_SIDE[side]].tracker
            awaited = any(self._watch.health[own.sensor].word == "waiting" for own in each.trackers)
            each.infer_from(seen.inference if seen and each.tracker is None and not awaited else None)
            if had_source[side] and each.source is None and self._per_sample:
                out.append(each.unknown_phase(t))
        for tracker in self.trackers.values():
            tracker.plain = tracker.alone = False
        self._tell_status(out, t)

    def _tell_status(self, out: list[Message], t: float) -> None:
        for joints in self._joints.values():
            joints.note_losses(out, {name for name in self._watch.worn if not self._watch.is_ok(name)})
        self._watch.tell(out, t, {side: lead.source for side, lead in self.leads.items()})

    def advance(self, t: float) -> list[Message]:
        out: list[Message] = []
        if not math.isfinite(t):
            return out
        for lead in self.leads.values():
            changes = [self._watch.notice_absence(each, t) for each in lead.trackers]
            if any(changes):
                self._rearrange(out, lead, t)
        untracked: list[Watched] = [
            each for each in self.segments.values() if each.sensor not in self.trackers
        ]
        untracked += [self._rangefinder] if self._rangefinder else []
        if [each for each in untracked if self._watch.notice_absence(each, t)]:
            self._tell_status(out, t)
        return out

    def flush(self) -> list[Message]:
        out: list[Message] = []
        for lead in self.leads.values():
            lead.leg.give_up_stride(out)
        return out
