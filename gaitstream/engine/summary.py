"""Means, variability, symmetry and distance over the walk."""

import math
from collections import deque

from gaitstream.messages import OTHER_SIDE, SIDES, Message, Stride

WINDOW = 20  # steady strides a leg
STRAIGHT_DEG = 20.0  # a foot turns less than this in a stride that goes straight on
STEADY_WITHIN = 0.25  # of the median of the last strides' duration and length
LONGEST_STEP_S = 3.0  # more between two contacts is a pause

_METRICS = [
    name for name in Stride.__annotations__ if name.endswith(("_s", "_spm", "_pct", "_m", "_mps", "_deg"))
]
_SIGNED = {name for name in _METRICS if name.endswith(("angle_deg", "change_deg"))}
_COMPARED = ("duration_s", "step_time_s", "stance_pct", "swing_pct", "length_m", "step_length_m")


class Summary:
    def __init__(self, affected_side: str | None) -> None:
        self._reference = affected_side or "left"
        self._values = {side: {name: deque[float](maxlen=WINDOW) for name in _METRICS} for side in SIDES}
        self._spreads: dict[str, dict[str, Message]] = {side: {} for side in SIDES}
        self._recent = {side: deque[Message](maxlen=3) for side in SIDES}
        self._travel: dict[str, float] = {}
        self._strides = 0
        self._walking_s = 0.0
        self._t_contact = -math.inf

    def add_contact(self, t: float) -> None:
        """An `ic` or `tc` of either leg."""
        if t > self._t_contact:
            self._walking_s += t - self._t_contact if t - self._t_contact < LONGEST_STEP_S else 0.0
            self._t_contact = t

    def start_over(self) -> None:
        """The clock has been set back."""
        self._t_contact = -math.inf

    def add_travel(self, side: str, metres: float) -> None:
        """A foot's step, the first of a walk included, which ends no stride."""
        self._travel[side] = self._travel.get(side, 0.0) + metres

    def add_stride(self, stride: Message) -> Message:
        """Set the stride's `steady`, count it in, and return the `summary` message."""
        side = stride["side"]
        self._strides += 1
        if stride["flags"] or stride["length_m"] is None:
            self._bridge_distance(stride)
        else:
            self.add_travel(side, stride["length_m"])
        if not stride["flags"]:
            stride["steady"] = self._is_steady(stride)
            self._recent[side].append({name: stride[name] for name in ("duration_s", "length_m")})
        if stride["steady"]:
            for name, values in self._values[side].items():
                if stride[name] is not None:
                    values.append(stride[name])
                elif values:
                    values.popleft()  # what is no longer measured fades, and never goes stale
            self._spreads[side] = {
                name: _spread(values, name not in _SIGNED)
                for name, values in self._values[side].items()
                if values
            }
        return self._message(stride["t"])

    def _bridge_distance(self, stride: Message) -> None:
        """A stride without a trusted length was still walked: count it at the recent speed."""
        speed = self._spreads[stride["side"]].get("speed_mps")
        if speed is not None:
            self.add_travel(stride["side"], speed["mean"] * stride["duration_s"])

    def _is_steady(self, stride: Message) -> bool:
        if abs(stride["heading_change_deg"] or 0.0) > STRAIGHT_DEG:
            return False
        for name in ("duration_s", "length_m"):
            recent = sorted(each[name] for each in self._recent[stride["side"]] if each[name] is not None)
            if recent and stride[name] is not None:
                usual = recent[len(recent) // 2]
                if abs(stride[name] - usual) > STEADY_WITHIN * usual:
                    return False
        return True

    def _message(self, t: float) -> Message:
        first, second = self._spreads[self._reference], self._spreads[OTHER_SIDE[self._reference]]
        means = {
            name: (first[name]["mean"], second[name]["mean"])
            for name in _COMPARED
            if name in first and name in second
        }
        return {
            "kind": "summary",
            "t": t,
            **{side: {name: spread.copy() for name, spread in self._spreads[side].items()} for side in SIDES},
            "symmetry_pct": {
                name: 200.0 * (a - b) / (a + b) for name, (a, b) in means.items() if a + b > 0.0
            },
            "symmetry_side": self._reference,
            "strides": self._strides,
            "distance_m": sum(self._travel.values()) / len(self._travel) if self._travel else None,
            "walking_s": self._walking_s,
        }


def _spread(values: deque[float], positive: bool) -> Message:
    n = len(values)
    mean = sum(values) / n
    sd = math.dist(values, (mean,) * n) / math.sqrt(n - 1) if n > 1 else None
    cv = 100.0 * sd / mean if sd is not None and positive and mean > 0.0 else None
    return {"mean": mean, "sd": sd, "cv_pct": cv, "n": n}
