"""Small SVG charts, which print sharply and need no script."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from gaitstream.analysis.metrics import number
from gaitstream.analysis.page import Html, tag
from gaitstream.files.recording import Floats

MOST_DOTS = 1000  # for each side in a chart; of more, an even selection is drawn
_WIDTH, _HEIGHT = 320, 190
_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 306, 12, 156
_ROUND_SECONDS = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14_400, 43_200, 86_400)


def extent(values: Iterable[ArrayLike], least: float = 0.0) -> tuple[float, float]:
    """A range that holds the values with some air, and is at least `least` wide."""
    known = np.concatenate([np.ravel(each) for each in values])
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    half = max(0.56 * (high - low), least / 2) or 1.0
    return (low + high) / 2 - half, (low + high) / 2 + half


class Chart:
    """`style` is a CSS class: a side, or nothing for black."""

    def __init__(self, title: str, x: tuple[float, float], y: tuple[float, float], x_label: str) -> None:
        self._title, self._x, self._y = title, x, y
        self._parts = [_text(x_label, (_LEFT + _RIGHT) / 2, _HEIGHT - 4)]
        for value, label in _round_ticks(*y):
            at = self._down(value)
            self._parts += [_line(_LEFT, at, _RIGHT, at, "rule"), _text(label, _LEFT - 5, at + 4, "end")]

    def number_axis(self) -> None:
        self.label_axis(_round_ticks(*self._x))

    def time_axis(self, show: Callable[[float], str]) -> None:
        low, high = self._x
        step = next((each for each in _ROUND_SECONDS if (high - low) / each <= 5), (high - low) / 4)
        self.label_axis((t, show(t)) for t in _multiples(low, high, step))

    def label_axis(self, ticks: Iterable[tuple[float, str]]) -> None:
        self._parts.append(_line(_LEFT, _BOTTOM, _RIGHT, _BOTTOM, "rule"))
        for value, label in ticks:
            at = self._across(value)
            self._parts += [_line(at, _BOTTOM, at, _BOTTOM + 4, "rule"), _text(label, at, _BOTTOM + 15)]

    def line(self, x: Floats, y: Floats, style: str) -> None:
        """It breaks where a value is NaN."""
        path, pen = [], "M"
        for a, b in zip(x.tolist(), y.tolist(), strict=True):
            if math.isfinite(b):
                path.append(f"{pen}{self._across(a)} {self._down(b)}")
            pen = "L" if math.isfinite(b) else "M"
        self._parts.append(tag("path", d="".join(path), class_=f"line {style}"))

    def band(self, x: Floats, low: Floats, high: Floats, style: str) -> None:
        outline = zip([*x, *x[::-1]], [*low, *high[::-1]], strict=True)
        points = " ".join(f"{self._across(a)},{self._down(b)}" for a, b in outline)
        self._parts.append(tag("polygon", points=points, class_=f"band {style}"))

    def dots(self, x: Floats, y: Floats, style: str) -> None:
        """Those beyond the chart are drawn on its edge."""
        known = np.isfinite(y)
        every = max(math.ceil(known.sum() / MOST_DOTS), 1)
        pairs = zip(x[known][::every], np.clip(y[known][::every], *self._y), strict=True)
        circles = (tag("circle", cx=self._across(a), cy=self._down(b), r=2) for a, b in pairs)
        self._parts.append(tag("g", *circles, class_=f"dot {style}"))

    def upright(self, x: float, style: str = "", label: str = "") -> None:
        at = self._across(x)
        self._parts += [_line(at, _TOP, at, _BOTTOM, f"guide {style}"), _text(label, at, _TOP - 3)]

    def level(self, y: float, style: str) -> None:
        self._parts.append(_line(_LEFT, self._down(y), _RIGHT, self._down(y), style))

    def box(self, x: float, values: Floats, style: str) -> None:
        """Tukey's: the quartiles, whiskers to the last values within 1.5 box lengths, and dots beyond."""
        low, middle, high = np.quantile(values, [0.25, 0.5, 0.75])
        inside = (values >= low - 1.5 * (high - low)) & (values <= high + 1.5 * (high - low))
        at, top, bottom = self._across(x), self._down(high), self._down(low)
        self._parts += [
            _line(at, self._down(values[inside].max()), at, top, f"solid {style}"),
            _line(at, self._down(values[inside].min()), at, bottom, f"solid {style}"),
            tag("rect", x=at - 18, y=top, width=36, height=round(bottom - top, 1), class_=f"box {style}"),
            _line(at - 18, self._down(middle), at + 18, self._down(middle), f"solid {style}"),
        ]
        self.dots(np.full((~inside).sum(), x), values[~inside], f"hollow {style}")

    def figure(self, subtitle: str = "") -> Html:
        box = f"0 0 {_WIDTH} {_HEIGHT}"
        drawing = tag("svg", *self._parts, viewBox=box, role="img", aria_label=self._title)
        return tag("figure", tag("figcaption", self._title, tag("small", subtitle)), drawing)

    def _across(self, x: float) -> float:
        return round(_LEFT + (float(x) - self._x[0]) / (self._x[1] - self._x[0]) * (_RIGHT - _LEFT), 1)

    def _down(self, y: float) -> float:
        return round(_BOTTOM - (float(y) - self._y[0]) / (self._y[1] - self._y[0]) * (_BOTTOM - _TOP), 1)


def _round_ticks(low: float, high: float) -> Sequence[tuple[float, str]]:
    power = math.floor(math.log10((high - low) / 7))
    step = next(each * 10.0**power for each in (1, 2, 5, 10) if (high - low) / (each * 10.0**power) <= 7)
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    return [(value, number(value, decimals)) for value in _multiples(low, high, step)]


def _multiples(low: float, high: float, step: float) -> list[float]:
    return [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _line(x1: float, y1: float, x2: float, y2: float, style: str) -> Html:
    return tag("line", x1=x1, y1=y1, x2=x2, y2=y2, class_=style)


def _text(text: str, x: float, y: float, anchor: str = "middle") -> Html:
    return tag("text", text, x=x, y=round(y, 1), text_anchor=anchor) if text else Html()
