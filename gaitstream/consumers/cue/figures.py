"""Running figures for the report, in constant memory."""

import math
from collections import defaultdict

from gaitstream.messages import SIDES, Message
from gaitstream.stride_metrics import symmetry_index_pct

_COMPARED = ("step_time_s", "stance_pct", "length_m")  # between the legs
_METRICS = ("duration_s", *_COMPARED)


class Tally:
    """Welford's mean and variance."""

    def __init__(self) -> None:
        self.n = 0
        self._mean = self._squares = 0.0

    def add(self, value: float) -> None:
        self.n += 1
        surprise = value - self._mean
        self._mean += surprise / self.n
        self._squares += surprise * (value - self._mean)

    @property
    def mean(self) -> float | None:
        return self._mean if self.n else None

    @property
    def sd(self) -> float | None:
        return math.sqrt(self._squares / (self.n - 1)) if self.n > 1 else None


class Period:
    """The steady strides of one stretch of walking."""

    def __init__(self) -> None:
        self._tallies: dict[tuple[str, str], Tally] = defaultdict(Tally)
        self._both = Tally()

    def add(self, stride: Message) -> None:
        self._both.add(stride["duration_s"])
        for name in _METRICS:
            if stride[name] is not None:
                self._tallies[stride["side"], name].add(stride[name])

    @property
    def strides(self) -> int:
        """Of the leg that has more."""
        return max(self._tallies[side, "duration_s"].n for side in SIDES)

    @property
    def cadence_spm(self) -> float | None:
        return 120 / self._both.mean if self._both.mean else None

    def asymmetry_pct(self, name: str = "step_time_s") -> float | None:
        left, right = (self._tallies[side, name].mean for side in SIDES)
        return symmetry_index_pct(left, right)

    def cv_pct(self, name: str) -> float | None:
        """The mean of the legs' own, so that asymmetry does not pass for variability."""
        tallies = [self._tallies[side, name] for side in SIDES]
        each = [100 * tally.sd / tally.mean for tally in tallies if tally.sd is not None and tally.mean]
        return sum(each) / len(each) if each else None

    def describe(self) -> Message:
        return {
            "strides": self.strides,
            "cadence_spm": self.cadence_spm,
            "asymmetry_pct": {name: self.asymmetry_pct(name) for name in _COMPARED},
            "cv_pct": {name: self.cv_pct(name) for name in _METRICS},
        }


class Asynchrony:
    """Pairs each step with that leg's cue within half a stride, whichever of the two comes first."""

    def __init__(self) -> None:
        self._tallies = {side: Tally() for side in SIDES}
        self._unpaired: dict[str, dict[str, float]] = {side: {} for side in SIDES}

    def add(self, what: str, side: str, t: float, stride_s: float) -> None:
        """`what` is `step` or `cue`."""
        times = self._unpaired[side]
        times[what] = t
        if len(times) == 2 and abs(times["step"] - times["cue"]) < stride_s / 2:
            self._tallies[side].add(1000 * (times.pop("step") - times.pop("cue")))

    def describe(self) -> Message:
        return {side: {"mean": each.mean, "sd": each.sd, "n": each.n} for side, each in self._tallies.items()}
