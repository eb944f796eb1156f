"""Many times, as percentiles and a histogram."""

import math
from collections.abc import Sequence

import numpy as np

from gaitstream.messages import Message

_BINS = 24


def spread(seconds: Sequence[float]) -> Message | None:
    """None for no times. The histogram is even up to p99; its last bin also holds all that is beyond."""
    if not len(seconds):
        return None
    ms = 1000 * np.asarray(seconds, float)
    least, p50, p90, p99, most = (round(float(each), 4) for each in np.percentile(ms, (0, 50, 90, 99, 100)))
    top = max(p99, least + 0.001)
    counts, edges = np.histogram(np.clip(ms, least, top), min(_BINS, math.isqrt(len(ms)) + 1), (least, top))
    return {
        "n": len(ms),
        "p50_ms": p50,
        "p90_ms": p90,
        "p99_ms": p99,
        "max_ms": most,
        "histogram": {"edges_ms": edges.round(4).tolist(), "counts": counts.tolist()},
    }
