"""A rangefinder keeps its own rate, whatever that of the walk it plays."""

import math

_LONGEST_BRIDGED_S = 0.025  # a longer hole in the walk stays a hole
_ROUNDING_S = 1e-9


class RangeResampler:
    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._last = (-math.inf, 0.0)

    def take(self, t: float, metres: float) -> list[tuple[float, float]]:
        """The times and distances that fall after the last reading, and no later than this one."""
        t_last, last_metres = self._last
        if not math.isfinite(metres) or t <= t_last:
            return []
        self._last = (t, metres)
        if t - t_last > _LONGEST_BRIDGED_S:
            t_last, last_metres = t - _LONGEST_BRIDGED_S / 2, metres
        first, last = (math.floor((each + _ROUNDING_S) * self._rate_hz) for each in (t_last, t))
        times = (min(tick / self._rate_hz, t) for tick in range(first + 1, last + 1))
        return [(at, metres - (metres - last_metres) * (t - at) / (t - t_last)) for at in times]
