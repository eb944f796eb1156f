"""Chooses which of a leg's trackers speaks for it, and hands over without a jump."""

import math

from gaitstream.engine.health import Health
from gaitstream.engine.inference import Inference
from gaitstream.engine.leg import Leg
from gaitstream.engine.trackers import Tracker, known
from gaitstream.kernels import cycle
from gaitstream.messages import Message

CATCH_UP_S = 0.35  # a contact that fell into the wait for a dying sensor is still told
BLEND_PER_STRIDE = 0.4  # how fast the difference between two sources' phases is made up


class Lead:
    def __init__(self, leg: Leg, trackers: list[Tracker], health: dict[str, Health]) -> None:
        self.leg = leg
        self.trackers = trackers  # best first
        self.tracker: Tracker | None = None
        self.source: str | None = None  # "inferred" where no tracker leads and the other leg stands in
        self.inference: Inference | None = None  # that of the other leg's tracker, while it stands in
        self._health = health
        self.t_shown, self.shown = -math.inf, math.nan  # the latest phase that went out
        self._phase_source: str | None = None
        self._offset = 0.0

    def choose(self, out: list[Message], t: float, data_broken: bool) -> None:
        """Let the best tracker that knows enough lead. `data_broken` is of the one that led so far."""
        live = [each for each in self.trackers if self._health[each.sensor].word == "ok"]
        best = max(live, key=self._claim, default=None)
        if best and not best.has_phase and self.inference and not math.isnan(self.inference.shown()[0]):
            best = None  # a sensor that returns takes over once it has the phase too
        if best is self.tracker:
            return
        previous, self.tracker = self.tracker, best
        self.source = best.source if best else None
        self.leg.sensed = best is not None
        if best is None or not best.tracking:
            if previous in live and not data_broken:
                self.leg.flag("doubtful_rest")  # it only lost track, so the contacts must still alternate
            elif previous is not None:
                self.leg.note_break(out)
            return
        missed = sorted((best.time_of(code), cycle.EVENT_NAMES[code]) for code in (cycle.IC, cycle.TC))
        for t_event, name in missed:
            if abs(t - t_event) < CATCH_UP_S:  # its clock may not have been set back yet
                self.leg.tell(out, name, t_event, best.source, best.strike_angle_deg)

    def _claim(self, tracker: Tracker) -> int:
        if tracker is self.tracker and tracker.tracking:
            return 2  # a lesser source never ousts one that is following the leg
        return (
            2 if tracker.has_phase or (tracker.tracking and not self._phase_is_known()) else tracker.tracking
        )

    def _phase_is_known(self) -> bool:
        return self.tracker is not None and self.tracker.has_phase

    def pass_on(self, out: list[Message], tracker: Tracker, news: int) -> None:
        """Publish the news of the leading tracker."""
        if news & cycle.DATA_BROKEN:
            self.leg.note_break(out)
        elif news & cycle.TRACK_LOST:
            self.leg.flag("doubtful_rest")
        closes_last = news & (1 << cycle.IC)
        if news & cycle.STRIDE_CLOSED and not closes_last:
            self.leg.close_stride(out, tracker)
        for code in tracker.events(news):
            angle = tracker.strike_angle_deg if code == cycle.IC else None
            self.leg.tell(out, cycle.EVENT_NAMES[code], tracker.time_of(code), tracker.source, angle)
        if news & cycle.STRIDE_CLOSED and closes_last:
            self.leg.close_stride(out, tracker)

    def infer_from(self, inference: Inference | None) -> None:
        """Let the other leg's tracker stand in, or none."""
        if self.inference and inference is not self.inference:
            self.inference.switch(False, self.leg.history)
        self.inference = inference
        if inference and not inference.active:
            inference.switch(True, self.leg.history)
        if self.tracker is None:
            self.source = "inferred" if inference else None

    def pass_on_inferred(self, out: list[Message], news: int) -> None:
        """Publish the contacts that the other leg's tracker has inferred."""
        assert self.inference is not None
        for name, t in self.inference.contacts(news):
            self.leg.tell(out, name, t, "inferred")
        self.inference.agree_with(self.leg.history)

    def phase_message(self, t: float, outcome: cycle.Outcome) -> Message:
        _, state, phase, stride_hz, next_ic, next_tc = outcome
        phase = self._blend(t, phase, stride_hz)
        self.t_shown, self.shown = t, phase
        return {
            "kind": "phase",
            "t": t,
            "side": self.leg.side,
            "source": self.source,
            "phase": known(phase),
            "stride_hz": known(stride_hz),
            "state": cycle.STATE_NAMES[state],
            "next_ic": known(next_ic),
            "next_tc": known(next_tc),
        }

    def unknown_phase(self, t: float) -> Message:
        return self.phase_message(t, (0, cycle.UNKNOWN, math.nan, math.nan, math.nan, math.nan))

    def _blend(self, t: float, phase: float, stride_hz: float) -> float:
        last, changed = self.shown, self.source != self._phase_source
        self._phase_source = self.source
        if math.isnan(last + phase):
            self._offset = 0.0
            return phase
        cycles = max(t - self.t_shown, 0.0) * stride_hz
        if changed and cycles < 0.5:
            self._offset = (last + cycles - phase + 0.5) % 1.0 - 0.5
        elif self._offset:
            # Slower than the phase ever rises, so that it doesn't run backwards.
            rise = (phase + self._offset - last + 0.5) % 1.0 - 0.5
            allowed = min(BLEND_PER_STRIDE * cycles, max(rise, 0.0) / 2 if self._offset > 0 else math.inf)
            self._offset -= math.copysign(min(abs(self._offset), allowed), self._offset)
        return (phase + self._offset) % 1.0

    @property
    def is_plain(self) -> bool:
        """Whether its source's phase can go out as it is, with nothing to keep an eye on."""
        if self._offset or self._phase_source not in (self.source, None):
            return False
        if self.inference:
            return self._phase_source == "inferred"
        return len(self.trackers) == 1 and self.tracker is not None
