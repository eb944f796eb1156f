"""Pairs the engine's events and strides with a reference's, and says how well they agree."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gaitstream.analysis.metrics import METRICS, Spread
from gaitstream.analysis.reference.model import EVENT_NAMES, Reference, Span
from gaitstream.kernels.phase import LONGEST_STRIDE_S
from gaitstream.messages import Message

MATCH_S = 0.25  # a detection this close to a reference event is that event
LIMITS_SD = 1.96

Row = dict[str, Any]


@dataclass
class Found:
    """What the engine said, by side."""

    events: dict[tuple[str, str], list[tuple[float, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    strides: dict[str, list[Message]] = field(default_factory=lambda: defaultdict(list))  # unflagged


def match(reference: Sequence[float], found: Sequence[float]) -> dict[int, int]:
    """Pairs of indices, the closest first, each used once. `found` is sorted."""
    near = sorted(
        (abs(found[j] - t), i, j)
        for i, t in enumerate(reference)
        for j in range(bisect_left(found, t - MATCH_S), bisect_right(found, t + MATCH_S))
    )
    pairs, taken = {}, set()
    for _, i, j in near:
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return pairs


def pair_events(
    reference: Reference, found: Found, sides: Sequence[str], judged: Sequence[Span]
) -> list[Row]:
    """A row for each reference event and each false detection. Only those inside `judged` count."""
    rows: list[Row] = []
    for name in EVENT_NAMES:
        for side in sides:
            if not (times := reference.times(side, name)):
                continue
            said = sorted(found.events[side, name])
            pairs = match(times, [t for t, _ in said])
            for i, t in enumerate(times):
                if _inside(t, judged):
                    row: Row = {"side": side, "name": name, "result": "missed", "t_reference": t}
                    if i in pairs:
                        own, now = said[pairs[i]]
                        row |= {
                            "result": "found",
                            "t": own,
                            "error_ms": 1e3 * (own - t),
                            "delay_ms": 1e3 * (now - t),
                        }
                    rows.append(row)
            watched, taken = reference.spans.get(side) or _unbroken(times), set(pairs.values())
            rows += [
                {"side": side, "name": name, "result": "false", "t": t}
                for j, (t, _) in enumerate(said)
                if j not in taken and _inside(t, judged) and _inside(t, watched)
            ]
    return rows


def pair_strides(
    reference: Reference, found: Found, sides: Sequence[str], judged: Sequence[Span], recorded: Span
) -> list[Row]:
    """A row for each metric of each reference stride; `measured` is None where the engine had none."""
    # What the reference measured holds anywhere. What follows from its events needs all of them.
    given = [each for each in reference.strides if _inside(each["t"], [recorded])]
    timed = [
        each
        for each in reference.timed_strides()
        if any(a <= each["t_start"] and each["t"] <= b for a, b in judged)
    ]
    given_names = [name for name in METRICS if any(name in each for each in given)]
    rows: list[Row] = []
    for strides, names in (
        (given, given_names),
        (timed, [name for name in METRICS if name not in given_names]),
    ):
        for side in sides:
            theirs, ours = [each for each in strides if each["side"] == side], found.strides[side]
            pairs = match([each["t"] for each in theirs], [each["t"] for each in ours])
            for i, stride in enumerate(theirs):
                own = ours[pairs[i]] if i in pairs else {}
                if own and abs(own["t_start"] - stride.get("t_start", own["t_start"])) > MATCH_S:
                    own = {}  # one of the two skipped a contact
                rows += [
                    {
                        "side": side,
                        "metric": name,
                        "t": stride["t"],
                        "reference": stride[name],
                        "measured": own.get(name),
                    }
                    for name in names
                    if stride.get(name) is not None
                ]
    return rows


def event_figures(rows: Sequence[Row]) -> Row:
    hits = [row for row in rows if row["result"] == "found"]
    false = sum(row["result"] == "false" for row in rows)
    references = len(rows) - false
    errors, delays = (np.array([row[name] for row in hits]) for name in ("error_ms", "delay_ms"))
    error = Spread.of(errors)
    return {
        "references": references,
        "found": len(hits),
        "missed": references - len(hits),
        "false": false,
        "sensitivity_pct": _share(len(hits), references),
        "precision_pct": _share(len(hits), len(hits) + false),
        "f1_pct": _share(2 * len(hits), references + len(hits) + false),
        "bias_ms": error.mean,
        "sd_ms": error.sd,
        "mae_ms": Spread.of(np.abs(errors)).mean,
        "delay_p50_ms": float(np.median(delays)) if hits else None,
        "delay_p95_ms": float(np.percentile(delays, 95)) if hits else None,
    }


def metric_figures(rows: Sequence[Row]) -> Row:
    """In the metric's own unit."""
    pairs = np.array([(row["reference"], row["measured"]) for row in rows if row["measured"] is not None])
    theirs, ours = pairs.reshape(-1, 2).T
    error, usual = Spread.of(ours - theirs), Spread.of(theirs).mean
    half = None if error.sd is None else LIMITS_SD * error.sd
    relative = usual if rows and not METRICS[rows[0]["metric"]].signed else None
    return {
        "references": len(rows),
        "measured": error.n,
        "reference_mean": usual,
        "bias": error.mean,
        "sd": error.sd,
        "mae": Spread.of(np.abs(ours - theirs)).mean,
        "lower_limit": None if half is None or error.mean is None else error.mean - half,
        "upper_limit": None if half is None or error.mean is None else error.mean + half,
        "bias_pct": _share(error.mean, relative),
        "sd_pct": _share(error.sd, relative),
    }


def _share(part: float | None, whole: float | None) -> float | None:
    return 100 * part / whole if whole and part is not None else None


def _inside(t: float, spans: Sequence[Span]) -> bool:
    return any(start <= t <= end for start, end in spans)


def _unbroken(times: Sequence[float]) -> list[Span]:
    """Where a list of events runs on. A longer gap than any stride is a pause, or a part it did not see."""
    spans: list[Span] = []
    for t in times:
        start = spans.pop()[0] if spans and t - spans[-1][1] < LONGEST_STRIDE_S else t - MATCH_S
        spans.append((start, t + MATCH_S))
    return spans
