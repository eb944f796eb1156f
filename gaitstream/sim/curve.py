"""Smooth functions of time, written knot by knot."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_LONG_AGO = -1e3


class Curve:
    """Quintic pieces, continuous up to the second derivative, and level beyond the last knot.

    Knots are added in time order.
    """

    def __init__(self, value: float = 0.0) -> None:
        self._knots = [(_LONG_AGO, value, 0.0, 0.0)]
        self._pieces: tuple[Array, Array] | None = None

    @property
    def value(self) -> float:
        """The value at the last knot."""
        return self._knots[-1][1]

    def to(self, t: float, value: float, rate: float = 0.0, acceleration: float = 0.0) -> "Curve":
        assert t > self._knots[-1][0], "knots must be added in time order"
        self._knots.append((t, value, rate, acceleration))
        self._pieces = None
        return self

    def hold(self, t: float) -> "Curve":
        """Stay level until `t`, if that is still to come."""
        return self.to(t, self.value) if t > self._knots[-1][0] + 1e-6 else self

    def ease(self, t: float, rate: float) -> "Curve":
        """Change smoothly to a new rate, wherever that leads."""
        start, value, old_rate, _ = self._knots[-1]
        return self.to(t, value + (t - start) * (old_rate + rate) / 2, rate)

    def glide(self, t: float, value: float, rate: float, rise: float, fall: float) -> "Curve":
        """Ease to a steady rate over the first `rise` of the time, and out of it over the last `fall`."""
        start, old_value, old_rate, _ = self._knots[-1]
        span = t - start
        steady = ((value - old_value) / span - (rise * old_rate + fall * rate) / 2) / (1 - (rise + fall) / 2)
        return self.ease(start + rise * span, steady).ease(t - fall * span, steady).to(t, value, rate)

    def arch(self, start: float, peak: float, end: float, height: float) -> "Curve":
        """Rise from the present level by `height` and come back, without dwelling at the top."""
        level = self.value
        bend = -5 * height / max(peak - start, end - peak) ** 2
        return self.hold(start).to(peak, level + height, 0.0, bend).to(end, level)

    def _polynomials(self) -> tuple[Array, Array]:
        t, x, v, a = np.array([*self._knots, (self._knots[-1][0] + 1, self.value, 0.0, 0.0)]).T
        h = np.diff(t)
        dx, v0, v1, a0, a1 = np.diff(x), v[:-1] * h, v[1:] * h, a[:-1] * h * h, a[1:] * h * h
        return t, np.array(
            [
                6 * dx - 3 * v0 - 3 * v1 - a0 / 2 + a1 / 2,
                -15 * dx + 8 * v0 + 7 * v1 + 1.5 * a0 - a1,
                10 * dx - 6 * v0 - 4 * v1 - 1.5 * a0 + a1 / 2,
                a0 / 2,
                v0,
                x[:-1],
            ]
        )

    def __call__(self, t: Array) -> Array:
        if len(self._knots) == 1:
            return np.full(len(t), self.value)
        knots, coefficients = self._pieces = self._pieces or self._polynomials()
        piece = np.clip(np.searchsorted(knots, t) - 1, 0, len(knots) - 2)
        u = np.minimum((t - knots[piece]) / (knots[piece + 1] - knots[piece]), 1.0)
        result = coefficients[0, piece]
        for row in coefficients[1:]:
            result = result * u + row[piece]
        return result
