"""A station's true rate. Its frames are numbered, not timed, and acc and gyr scale with the rate."""

_STATION_RATES_HZ = (40.0, 50.0, 60.0, 75.0, 80.0, 100.0, 120.0)
_WINDOW_S = 1.0
_FEWEST_FRAMES = 10
_MOST_FRAMES = 4096
_FITS_WITHIN_S = 0.03  # the mean wait on a working link; a window that is worse held a stall or a backlog
_CLEARLY_BETTER = 2.0
_WINDOWS_TO_CHANGE = 2


class FrameRate:
    """Of the rates that a station has, finds the one that leaves its frames the least late."""

    def __init__(self, configured_hz: float, *, trusted: bool) -> None:
        self.hz = configured_hz
        self.known = trusted
        self._rates = {configured_hz, *_STATION_RATES_HZ}
        self._window: list[tuple[int, float]] = []
        self._windows_against = 0

    def observe(self, frame: int, t_arrival: float) -> None:
        window = self._window
        if window and frame == window[-1][0]:
            return
        window.append((frame, t_arrival))
        if t_arrival - window[0][1] >= _WINDOW_S or len(window) == _MOST_FRAMES:
            if len(window) >= _FEWEST_FRAMES:
                self._judge()
            window.clear()

    def _judge(self) -> None:
        waits = {rate_hz: self._mean_wait_s(rate_hz) for rate_hz in self._rates}
        best = min(waits, key=waits.__getitem__)
        if waits[best] > _FITS_WITHIN_S:
            return
        against = waits[self.hz] > _CLEARLY_BETTER * waits[best]
        self._windows_against = self._windows_against + 1 if against else 0
        if self._windows_against == _WINDOWS_TO_CHANGE or (against and not self.known):
            self.hz, self._windows_against = best, 0
        self.known = True

    def _mean_wait_s(self, rate_hz: float) -> float:
        offsets = [t_arrival - frame / rate_hz for frame, t_arrival in self._window]
        return sum(offsets) / len(offsets) - min(offsets)
