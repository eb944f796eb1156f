"""x-io's x-OSC: `/imu` messages over UDP, with neither a time nor a counter."""

import math
from typing import Any

from pydantic import Field

from gaitstream.sources import osc
from gaitstream.sources.base import STANDARD_GRAVITY, Channel, ImuSite, Sample, Source
from gaitstream.sources.datagrams import DatagramConfig, DatagramSource

_RADIANS = math.pi / 180
_IMU_ARGUMENTS = 10  # some firmware adds Euler angles after these


def imu_values(arguments: tuple[Any, ...]) -> tuple[float, ...]:
    """From x-io's order and units (gyr in deg/s, then acc in g) to ours."""
    try:
        gx, gy, gz, ax, ay, az = arguments[:6]
        usable = len(arguments) >= _IMU_ARGUMENTS and math.isfinite(gx + gy + gz + ax + ay + az)
    except TypeError:
        usable = False
    if not usable:
        raise ValueError("an IMU message needs ten finite numbers")
    g = STANDARD_GRAVITY
    return (ax * g, ay * g, az * g, gx * _RADIANS, gy * _RADIANS, gz * _RADIANS)


class XoscDecoder:
    def __init__(self, site: str) -> None:
        self._site = site
        self.details: dict[str, dict[str, Any]] = {}

    def decode(self, packet: bytes, sender: str, t_arrival: float) -> list[Sample]:
        samples = []
        for address, arguments, _ in osc.decode(packet):
            if address.endswith("/imu"):  # the device may be set to add a prefix
                samples.append(Sample(self._site, imu_values(arguments), t_arrival))
            elif address.endswith("/battery") and arguments:
                volts = arguments[0]
                if isinstance(volts, float) and math.isfinite(volts):
                    self.details[self._site] = {"battery_v": round(volts, 2)}
        return samples


class XoscConfig(DatagramConfig):
    site: ImuSite
    port: int = Field(8000, ge=1, le=65535, strict=True)
    rate_hz: float = Field(100.0, gt=0)

    def channels(self) -> list[Channel]:
        return [Channel(self.site, self.rate_hz)]

    def create(self) -> Source:
        decoder = XoscDecoder(self.site)
        source = DatagramSource(self, decoder.decode)
        source.details = decoder.details
        return source
