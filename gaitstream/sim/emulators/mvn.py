"""MVN Analyze's network stream. Each sensor's reading goes in a datagram of its own."""

from collections.abc import Sequence

from gaitstream.sim.emulators.base import LOOPBACK, DatagramEmulator, Table
from gaitstream.sources import mvn

_LAST_PART = 0x80


class MvnEmulator(DatagramEmulator):
    sensors = mvn.SENSORS
    usual_rate_hz = 60.0

    def sources(self) -> list[Table]:
        sensors, rate_hz = list(self.rates), max(self.rates.values())
        return [{"kind": "mvn", "host": LOOPBACK, "port": self.port, "sensors": sensors, "rate_hz": rate_hz}]

    def send(self, t: float, sensor: str, values: Sequence[float]) -> None:
        if sensor in mvn.SEGMENTS:
            type_, items = mvn.TRACKERS, [mvn.TRACKER.pack(mvn.SEGMENTS[sensor], *values)]
        else:
            type_ = mvn.JOINT_ANGLES
            items = [
                mvn.JOINT.pack(
                    parent * mvn.POINTS_PER_SEGMENT + 2, child * mvn.POINTS_PER_SEGMENT + 1, degrees
                )
                for (parent, child), degrees in zip(mvn.JOINTS[sensor], values, strict=True)
            ]
        uptime = self.uptime(t)
        counter = round(uptime * self.rates[sensor])
        header = mvn.HEADER.pack(type_, counter, _LAST_PART, len(items), round(uptime * 1000), 0)
        self.transmit(header + b"".join(items))
