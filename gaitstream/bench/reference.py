"""Published contacts against those of a foot switch or a force plate, by the rules of `validate`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gaitstream.analysis.agreement import match
from gaitstream.analysis.reference.loads import stances
from gaitstream.bench.spread import spread
from gaitstream.messages import Message


class Heard(NamedTuple):
    t: float
    received: float


def contacts(t: Sequence[float], load: Sequence[float], side: str) -> dict[str, list[float]]:
    spans = stances(np.asarray(t), np.asarray(load), None, f"the {side} load", [])
    return {"ic": [start for start, _ in spans], "tc": [end for _, end in spans]}


def compare(true: Sequence[float], heard: Sequence[Heard], start: float, end: float) -> Message:
    """Only what is from `start` to `end` counts."""
    heard = sorted(heard)
    pairs = match(true, [each.t for each in heard])
    judged = [i for i, t in enumerate(true) if start <= t <= end]
    found = [(true[i], heard[pairs[i]]) for i in judged if i in pairs]
    unpaired = set(range(len(heard))).difference(pairs.values())
    return {
        "matched": len(found),
        "missed": len(judged) - len(found),
        "false": sum(start <= heard[j].t <= end for j in unpaired),
        "delay": spread([event.received - t for t, event in found]),
        "error": spread([event.t - t for t, event in found]),
    }
