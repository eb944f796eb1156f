"""One source's samples on the host's clock, and how well each sensor keeps time."""

import math
from collections.abc import Iterable

from gaitstream.messages import Message
from gaitstream.sources.base import Channel, Sample
from gaitstream.sync.arrival_clock import ArrivalClock, Stamped
from gaitstream.sync.device_clock import DeviceClock
from gaitstream.sync.meter import Meter

ADVANCE_EVERY_S = 0.02  # how often the engine is told the time, live and over a file alike
_RATE_TOLERANCE = 0.1
_STALE_S = 1.0  # the figures of a sensor that has been silent for this long are not shown
_APART_AFTER_S = 0.5  # a sensor that disagrees with its shared clock for this long is timed alone
_UNUSABLE_AFTER_S = 1.0
_BEHIND_MS = 100.0  # on average over seconds, which no working link is


class _Track:
    def __init__(self, channel: Channel, device_clock: DeviceClock, delay_s: float) -> None:
        self._channel = channel
        self._shared_clock = self._device_clock = device_clock
        self._arrival_clock = ArrivalClock(channel.rate_hz) if channel.rate_hz else None
        self._delay_s = delay_s
        self._meter = Meter()
        self._t = self._t_heard = -math.inf
        self._refused_since = math.inf  # every sample that has arrived since then was left out
        self._received = self._out_of_order = 0
        self._has_device_times = False

    def stamp(self, sample: Sample) -> Stamped:
        self._received += 1
        if sample.t_arrival - self._t_heard > _STALE_S:
            self._refused_since = math.inf
        self._t_heard = sample.t_arrival
        if sample.t_device is not None:
            self._has_device_times = True
            t_host = self._by_device_clock(sample.t_device, sample.t_arrival)
            stamped = [(-math.inf if t_host is None else t_host, sample)]
        elif self._arrival_clock:
            stamped = self._arrival_clock.stamp(sample)
        else:
            stamped = [(max(sample.t_arrival, math.nextafter(self._t, math.inf)), sample)]
        in_order = []
        for t, each in stamped:
            if t <= self._t:
                self._out_of_order += 1
                self._refused_since = min(self._refused_since, each.t_arrival)
                continue
            self._meter.add(t - self._t, each.t_arrival - t)
            self._t, self._refused_since = t, math.inf
            in_order.append((t - self._delay_s, each))
        return in_order

    def prepare(self, t: float) -> None:
        if self._arrival_clock:
            self._arrival_clock.prepare(t)

    def _by_device_clock(self, t_device: float, t_arrival: float) -> float | None:
        """A sensor that reboots leaves the clock that it shared, until it agrees with that again."""
        shared, left_behind = self._shared_clock, t_arrival - self._refused_since > _APART_AFTER_S
        if self._device_clock is not shared and shared.agrees(t_device, t_arrival):
            self._device_clock = shared
        elif left_behind and self._device_clock is shared and self._channel.clock:
            self._device_clock = DeviceClock(self._channel.wrap_s)
        return self._device_clock.to_host(t_device, t_arrival)

    def describe(self, now: float | None) -> Message:
        stale = now is not None and now - self._t_heard > _STALE_S
        figures = None if stale or not self._channel.rate_hz else self._meter.figures
        drift_ppm = None if stale else self._device_clock.drift_ppm
        clock = "arrival"
        if self._has_device_times:
            clock = "shared" if self._channel.clock and self._device_clock is self._shared_clock else "own"
        return {
            "nominal_rate_hz": self._channel.rate_hz,
            "rate_hz": figures and round(figures.rate_hz, 2),
            "loss_pct": figures and round(figures.loss_pct, 1),
            "jitter_ms": figures and round(figures.jitter_ms, 2),
            "drift_ppm": drift_ppm and round(drift_ppm, 1),
            "clock": clock if self._received else None,
            "clock_resets": self._device_clock.resets,
            "samples": self._received,
            "out_of_order": self._out_of_order,
            "warnings": [] if stale else self._warnings(),
        }

    def _warnings(self) -> list[Message]:
        sensor, nominal_hz, figures = self._channel.sensor, self._channel.rate_hz, self._meter.figures
        texts = {}
        if nominal_hz and figures and abs(figures.rate_hz / nominal_hz - 1) > _RATE_TOLERANCE:
            texts["rate"] = (
                f"{sensor} sends about {figures.rate_hz:.0f} samples a second, not the configured "
                f"{nominal_hz:g}; set rate_hz to the device's rate."
            )
        if self._t_heard - self._refused_since > _UNUSABLE_AFTER_S:
            texts["clock"] = (
                f"The times that {sensor} sends do not keep pace with this computer's clock, so its samples "
                "are left out; send them in seconds, as they are measured."
            )
        elif self._device_clock is not self._shared_clock:
            texts["clock"] = (
                f"{sensor} no longer shares the clock of the other sensors, and is timed on its own; "
                "synchronise the sensors again."
            )
        elif self._channel.clock and figures and figures.jitter_ms > _BEHIND_MS:
            texts["clock"] = (
                f"{sensor} is about {figures.jitter_ms:.0f} ms behind the clock that it shares; check its "
                "link, and if it has a clock of its own, set shared_clock = false."
            )
        return [{"code": code, "text": text} for code, text in texts.items()]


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

    def prepare(self, t: float) -> None:
        """Do now, between samples, the fitting that would otherwise delay one that comes by `t`."""
        for track in self._tracks.values():
            track.prepare(t)

    def describe(self, now: float | None = None) -> dict[str, Message]:
        return {sensor: track.describe(now) for sensor, track in self._tracks.items()}
