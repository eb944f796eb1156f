"""One source's samples on the host's clock, and how well each sensor keeps time."""

import math
from collections import deque
from collections.abc import Iterable
from statistics import median

from gaitstream.messages import Message
from gaitstream.sources.base import Channel, Sample
from gaitstream.sync.arrival_clock import ArrivalClock, Stamped
from gaitstream.sync.device_clock import DeviceClock

_RECENT_S = 5.0  # the figures in `status` forget at this pace
_MEASURED_AFTER_S = 2.0
_STEPS_FOR_RATE = 100
_RATE_TOLERANCE = 0.1


class _Track:
    def __init__(self, channel: Channel, device_clock: DeviceClock, delay_s: float) -> None:
        self._channel = channel
        self._device_clock = device_clock
        self._arrival_clock = ArrivalClock(channel.rate_hz) if channel.rate_hz else None
        self._delay_s = delay_s
        self._t = -math.inf
        self._received = self._out_of_order = 0
        # Sums over the recent past.
        self._samples = self._seconds = self._lateness_s = 0.0
        self._steps_s: deque[float] = deque(maxlen=_STEPS_FOR_RATE)

    def stamp(self, sample: Sample) -> Stamped:
        self._received += 1
        if sample.t_device is not None:
            stamped = [(self._device_clock.to_host(sample.t_device, sample.t_arrival), sample)]
        elif self._arrival_clock:
            stamped = self._arrival_clock.stamp(sample)
        else:
            stamped = [(sample.t_arrival, sample)]
        in_order = []
        for t, each in stamped:
            if t <= self._t:
                self._out_of_order += 1
                continue
            if self._t > -math.inf:
                self._measure(t - self._t, each.t_arrival - t)
            self._t = t
            in_order.append((t - self._delay_s, each))
        return in_order

    def _measure(self, step_s: float, lateness_s: float) -> None:
        self._samples += 1
        self._seconds += step_s
        self._lateness_s += lateness_s
        self._steps_s.append(step_s)
        if self._seconds > 2 * _RECENT_S:
            self._samples, self._seconds = self._samples / 2, self._seconds / 2
            self._lateness_s /= 2

    def describe(self) -> Message:
        nominal_hz = self._channel.rate_hz
        report: Message = {
            "nominal_rate_hz": nominal_hz,
            "rate_hz": None,
            "loss_pct": None,
            "jitter_ms": None,
            "samples": self._received,
            "out_of_order": self._out_of_order,
            "warnings": [],
        }
        if nominal_hz and self._seconds >= _MEASURED_AFTER_S:
            rate_hz = 1 / median(self._steps_s)  # a lost sample makes a long step, not a slower rate
            report["rate_hz"] = round(rate_hz, 2)
            report["loss_pct"] = round(max(0.0, 100 * (1 - self._samples / self._seconds / rate_hz)), 1)
            report["jitter_ms"] = round(1000 * self._lateness_s / self._samples, 2)
            if abs(rate_hz / nominal_hz - 1) > _RATE_TOLERANCE:
                text = (
                    f"{self._channel.sensor} sends about {rate_hz:.0f} samples a second, not the configured "
                    f"{nominal_hz:g}; set rate_hz to the device's rate."
                )
                report["warnings"].append({"code": "rate", "text": text})
        return report


class Timeline:
    """Each sensor's times rise strictly: repeated and overtaken samples are counted and left out."""

    def __init__(self, channels: Iterable[Channel], delay_s: float = 0.0) -> None:
        clocks: dict[str, DeviceClock] = {}
        self._tracks = {}
        for channel in channels:
            clock = clocks.setdefault(channel.clock or channel.sensor, DeviceClock(channel.wrap_s))
            self._tracks[channel.sensor] = _Track(channel, clock, delay_s)

    def stamp(self, sample: Sample) -> Stamped:
        """The samples that are ready, each with its host time."""
        return self._tracks[sample.sensor].stamp(sample)

    def describe(self) -> dict[str, Message]:
        return {sensor: track.describe() for sensor, track in self._tracks.items()}
