"""Host times for a device that stamps its own samples."""

import math

_FASTEST_DRIFT = 200e-6  # twice what a poor crystal does
_LONGEST_DELAY_S = 5.0  # a clock that disagrees with the host's by more has been reset
_REORDER_S = 0.5  # a retransmission is no older than this


class DeviceClock:
    """Follows the earliest arrivals, as a link can only delay. One serves all sensors on the same clock."""

    def __init__(self, wrap_s: float | None = None) -> None:
        self._wrap_s = wrap_s
        self._offset_s = math.inf  # host minus device
        self._newest = -math.inf  # unwrapped device time
        self.resets = 0

    def to_host(self, t_device: float, t_arrival: float) -> float:
        """Never later than `t_arrival`. A repeated or late sample keeps its old time."""
        if self._newest == -math.inf:
            self._newest, self._offset_s = t_device, t_arrival - t_device
        if self._wrap_s:
            t_device += round((t_arrival - self._offset_s - t_device) / self._wrap_s) * self._wrap_s
        passed = t_device - self._newest
        if passed < -_REORDER_S or abs(t_arrival - t_device - self._offset_s) > _LONGEST_DELAY_S:
            self.resets += 1
            self._newest, self._offset_s = t_device, t_arrival - t_device
        elif passed > 0:
            self._newest = t_device
            self._offset_s = min(self._offset_s + passed * _FASTEST_DRIFT, t_arrival - t_device)
        return min(t_device + self._offset_s, t_arrival)
