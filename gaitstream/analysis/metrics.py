"""The stride metrics as people read them. The list follows the `stride` message."""

import math
from dataclasses import dataclass
from typing import get_type_hints

import numpy as np

from gaitstream.files.recording import Floats
from gaitstream.messages import Stride

_UNITS = {  # by the end of a field's name: how it is shown, and with how many decimals
    "_deg_s": ("°/s", 0),
    "_spm": ("steps/min", 1),
    "_pct": ("%", 1),
    "_mps": ("m/s", 2),
    "_deg": ("°", 1),
    "_s": ("s", 2),
    "_m": ("m", 2),
}
_IN_CENTIMETRES = ("max_lift_m", "lateral_excursion_m")
_LABELS = {  # in the order of a report; a field that is not here comes last, under its own name
    "speed_mps": "Speed",
    "cadence_spm": "Cadence",
    "length_m": "Stride length",
    "step_length_m": "Step length",
    "duration_s": "Stride time",
    "step_time_s": "Step time",
    "stance_pct": "Stance",
    "swing_pct": "Swing",
    "single_support_pct": "Single support",
    "double_support_pct": "Double support",
    "push_off_pct": "Push-off, of stance",
    "strike_angle_deg": "Foot angle at contact",
    "mid_stance_angle_deg": "Foot angle at mid-stance",
    "toe_off_angle_deg": "Foot angle at toe-off",
    "max_lift_m": "Foot lift",
    "lateral_excursion_m": "Sideways swing",
    "peak_swing_rate_deg_s": "Peak foot rotation in swing",
    "peak_shank_rate_deg_s": "Peak shank rotation in swing",
    "hip_rom_deg": "Hip range of motion",
    "knee_rom_deg": "Knee range of motion",
    "ankle_rom_deg": "Ankle range of motion",
    "heading_change_deg": "Turn in a stride",
}


@dataclass(frozen=True)
class Metric:
    name: str
    label: str
    unit: str
    decimals: int
    scale: float = 1.0  # from the field's unit to the one shown

    @property
    def signed(self) -> bool:
        """Its zero is a convention, so ratios of it mean nothing."""
        return self.name.endswith(("angle_deg", "change_deg"))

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
    if metric.signed or a.mean is None or b.mean is None or a.mean + b.mean <= 0:
        return None
    return 200 * (a.mean - b.mean) / (a.mean + b.mean)


def _metric(name: str) -> Metric:
    ending = next((each for each in _UNITS if name.endswith(each)), "")
    label = _LABELS.get(name) or name.removesuffix(ending).replace("_", " ").capitalize()
    if name in _IN_CENTIMETRES:
        return Metric(name, label, "cm", 1, 100.0)
    return Metric(name, label, *_UNITS.get(ending, ("", 2)))


_NUMERIC = [
    name
    for name, kind in get_type_hints(Stride).items()
    if kind in (float, float | None) and name not in ("t", "t_start")
]
METRICS = {name: _metric(name) for name in (*_LABELS, *_NUMERIC) if name in _NUMERIC}
