"""x-io's NGIMU: `/sensors` messages in bundles, whose time tag is the sample's time."""

from gaitstream.sources.base import Channel, Source
from gaitstream.sources.xio import XioConfig, XioDecoder


class NgimuConfig(XioConfig):
    shared_clock: bool = False  # one of the boards is set to be the others' synchronisation master

    def channels(self) -> list[Channel]:
        return self.imu_channels("master" if self.shared_clock else None)

    def create(self) -> Source:
        return NgimuDecoder(self).source(self)


class NgimuDecoder(XioDecoder):
    imu_address = "/sensors"
    has_clock = True

    def battery(self, numbers: list[float]) -> dict[str, float]:
        if len(numbers) < 3:
            return {}
        percent, _minutes_left, volts = numbers[:3]
        return {"battery_pct": round(percent), "battery_v": round(volts, 2)}
