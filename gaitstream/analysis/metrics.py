"""The stride metrics and their spreads, rounded for a report."""

import math
from dataclasses import dataclass

import numpy as np

from gaitstream.files.recording import Floats
from gaitstream.stride_metrics import STRIDE_METRICS, is_signed, symmetry_index_pct

_DECIMALS = {"°/s": 0, "steps/min": 1, "%": 1, "°": 1}  # by unit; otherwise 2
_IN_CENTIMETRES = ("max_lift_m", "lateral_excursion_m")


@dataclass(frozen=True)
class Metric:
    name: str
    label: str
    unit: str
    decimals: int
    scale: float = 1.0  # from the field's unit to the one shown

    @property
    def signed(self) -> bool:
        return is_signed(self.name)

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def show(self, value: float | None, sign: str = "", more_decimals: int = 0) -> str:
        return number(None if value is None else value * self.scale, self.decimals + more_decimals, sign)


@dataclass(frozen=True)
class Spread:
    n: int
    mean: float | None
    sd: float | None

    @classmethod
    def of(cls, values: Floats) -> "Spread":
        known = values[np.isfinite(values)]
        n = len(known)
        return cls(n, float(known.mean()) if n else None, float(known.std(ddof=1)) if n > 1 else None)

    def show(self, metric: Metric) -> str:
        return metric.show(self.mean) + ("" if self.sd is None else f" ± {metric.show(self.sd)}")


def number(value: float | None, decimals: int = 0, sign: str = "") -> str:
    if value is None or not math.isfinite(value):
        return "\u2013"
    rounded = round(value, decimals) + 0.0  # no minus before a zero
    return f"{rounded:{sign if rounded else ''}.{decimals}f}".replace("-", "\u2212")


def symmetry_pct(metric: Metric, a: Spread, b: Spread) -> float | None:
    return None if metric.signed else symmetry_index_pct(a.mean, b.mean)


def _metric(name: str, label: str, unit: str) -> Metric:
    if name in _IN_CENTIMETRES:
        return Metric(name, label, "cm", 1, 100.0)
    return Metric(name, label, unit, _DECIMALS.get(unit, 2))


METRICS = {name: _metric(name, label, unit) for name, (label, unit) in STRIDE_METRICS.items()}
