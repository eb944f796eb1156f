"""What every reader of a reference returns, and the words that labs use for events."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from gaitstream.engine.history import History
from gaitstream.engine.strides import add_support, new_stride
from gaitstream.files.columns import SIDE_WORDS, words
from gaitstream.kernels.phase import LONGEST_STRIDE_S
from gaitstream.messages import OTHER_SIDE, Message

Span = tuple[float, float]

_EVENT_PATTERNS = {
    "ic": "ic|hs|fs|(initial|foot|heel) ?contact|(heel|foot) ?strike|foot ?on|touch ?down|on",
    "tc": "tc|to|fo|fc|(terminal|final) ?contact|(toe|foot|lift) ?off|off",
    "ho": "ho|heel ?(off|rise)",
    "ff": "ff|foot ?flat",
    "mst": "mst|mid ?stance",
    "msw": "msw|mid ?swing",
}
EVENT_NAMES = tuple(_EVENT_PATTERNS)  # in the order of a report: the contacts first


class Event(NamedTuple):
    t: float
    side: str
    name: str


@dataclass
class Reference:
    source: str  # for people
    events: list[Event] = field(default_factory=list)
    strides: list[Message] = field(default_factory=list)  # `side`, `t`, and the metrics that it measured
    # By side, where it would have seen any contact. Without them, that is wherever its events run on.
    spans: dict[str, list[Span]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def shift(self, seconds: float) -> None:
        self.events = [each._replace(t=each.t + seconds) for each in self.events]
        self.strides = [
            each | {name: each[name] + seconds for name in ("t", "t_start") if name in each}
            for each in self.strides
        ]
        self.spans = {side: [(a + seconds, b + seconds) for a, b in own] for side, own in self.spans.items()}

    def times(self, side: str, name: str) -> list[float]:
        return [each.t for each in self.events if each.side == side and each.name == name]

    def timed_strides(self) -> list[Message]:
        """The strides that its events make, with the engine's own definition of each metric."""
        histories: dict[str, History] = defaultdict(History)
        strides = []
        for t, side, name in self.events:
            own = histories[side]
            if name == "ic" and side in OTHER_SIDE and 0 < t - own.t_ic < LONGEST_STRIDE_S:
                strides.append(new_stride(side, "reference", own.t_ic, t, own))
                add_support(strides[-1], histories[OTHER_SIDE[side]])
            own.add(name, t, "reference")
        return strides


def side_named(text: str) -> str | None:
    pattern = "({})( ?(foot|leg|side))?"
    return next(
        (side for side, own in SIDE_WORDS.items() if re.fullmatch(pattern.format(own), words(text))), None
    )


def event_named(text: str) -> tuple[str | None, str] | None:
    """The side, if it has one, and our name for a label like `Foot Strike`, `LHS` or `toe_off_r`."""
    text = words(text)
    for name, own in _EVENT_PATTERNS.items():
        if re.fullmatch(own, text):
            return None, name
        for side, short in SIDE_WORDS.items():
            if re.fullmatch(rf"({short}) ?({own})|({own}) ?({short})", text):
                return side, name
    return None
