"""One leg's published story: its events in turn, and its strides, whichever source tells it."""

from collections.abc import Callable

from gaitstream.engine import strides
from gaitstream.engine.history import History
from gaitstream.engine.summary import Summary
from gaitstream.engine.trackers import Tracker
from gaitstream.kernels.cycle import IC
from gaitstream.kernels.phase import LONGEST_STRIDE_S
from gaitstream.messages import Message

SAME_CONTACT_S = 0.2  # two sources time one contact within this
LATEST_IC_S = 0.5  # no contact is told later than this
PAUSE_STRIDES = 1.5  # a stance as long as this many of the stride before is a stop, not a slower pace


class Leg:
    other: "Leg"

    def __init__(self, side: str, summary: Summary) -> None:
        self.side = side
        self.history = History()
        self.sensed = False  # a sensor of its own leads it
        # Each adds the fields it measures to a stride that is about to go out.
        self.contributors: list[Callable[[Message], None]] = []
        # Each is told of a swing as it lands: the times of the ic before it, its tc and its ic.
        self.on_swing: list[Callable[[float, float, float], None]] = []
        self._summary = summary
        self._open: Message | None = None  # ended by its ic, and awaiting its length
        self._flags: list[str] = []  # of the stride under way
        self._last_duration = LONGEST_STRIDE_S
        self._early_mst: tuple[float, str] | None = None  # time and source, until this leg's next ic

    def tell(
        self, out: list[Message], name: str, t: float, source: str, strike_angle: float | None = None
    ) -> None:
        """Publish an event, unless it is out of turn or was told already."""
        history = self.history
        if not history.admits(name, t):
            if name == "mst":  # the news of this leg's contact may be slower than the other's lift
                self._early_mst = (t, source)
            return
        if name in ("ic", "tc"):
            self.give_up_stride(out)
            self._summary.add_contact(t)
        event: Message = {"kind": "event", "t": t, "side": self.side, "name": name, "source": source}
        if name == "ic":
            event["strike_angle_deg"] = strike_angle
            if t - history.t_ic < LONGEST_STRIDE_S and source != "inferred":
                self._open = strides.new_stride(self.side, source, history.t_ic, t, history)
                if history.t_contact - history.t_ic > PAUSE_STRIDES * self._last_duration:
                    self.flag("pause")
                self._last_duration = t - history.t_ic
                self._open["flags"] = self._flags
                self._open["strike_angle_deg"] = strike_angle
            self._flags = ["gap"] if source == "inferred" else []
            if history.contact == "tc" and not history.broken:
                for note in self.on_swing:
                    note(history.t_ic, history.t_contact, t)
        history.add(name, t, source)
        out.append(event)
        if name == "tc":
            self.other.tell(out, "mst", t, source if self.other.sensed else "inferred")
        elif name == "ic" and self._early_mst:
            (t_single, told_by), self._early_mst = self._early_mst, None
            if 0.0 <= t_single - t < LATEST_IC_S:
                self.tell(out, "mst", t_single, told_by)

    def note_break(self, out: list[Message]) -> None:
        """No source saw what the leg did for a while."""
        self.give_up_stride(out)
        self.history.broken = True
        self.flag("gap")

    def start_over(self, out: list[Message]) -> None:
        """The clock has been set back, so what was told is no guide to what is news."""
        self.give_up_stride(out)
        self.history.clear()
        self._summary.start_over()
        if not self.other.sensed:
            self.other.history.clear()

    def flag(self, word: str) -> None:
        if word not in self._flags:
            self._flags.append(word)

    def close_stride(self, out: list[Message], tracker: Tracker) -> None:
        """`tracker` has measured the stride that ended at its latest contact."""
        if abs(tracker.time_of(IC) - self.history.t_ic) > SAME_CONTACT_S:
            return
        stride, measures, flags = self._open, tracker.measures(), tracker.flags()
        if stride is None:
            if "length_m" in measures and not flags:
                self._summary.add_travel(self.side, measures["length_m"], self.history.t_ic)
            return
        stride.update(measures)
        stride["flags"] += [word for word in flags if word not in stride["flags"]]
        if stride["length_m"] is not None:
            stride["speed_mps"] = stride["length_m"] / stride["duration_s"]
        curves = None if stride["flags"] else tracker.curves()
        self._publish(out, stride, None if curves is None else strides.trajectory_of(stride, curves))

    def give_up_stride(self, out: list[Message]) -> None:
        """Publish the open stride without waiting any longer for its length."""
        if self._open is not None:
            self._open["flags"].append("unfinished")
            self._publish(out, self._open, None)

    def _publish(self, out: list[Message], stride: Message, trajectory: Message | None) -> None:
        self._open = None
        strides.add_support(stride, self.other.history)
        for contribute in self.contributors:
            contribute(stride)
        out.append(stride)
        if trajectory is not None:
            t_single = self.history.within("mst", stride["t_start"], stride["t"])
            if t_single is not None:
                stride["mid_stance_angle_deg"] = strides.value_at(trajectory, "pitch_deg", t_single)
            out.append(trajectory)
        out.append(self._summary.add_stride(stride))
