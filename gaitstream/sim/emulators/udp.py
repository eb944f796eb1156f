"""A program that sends gaitstream's own format."""

from collections.abc import Sequence

from gaitstream.sim.emulators.base import LOOPBACK, DatagramEmulator, Table
from gaitstream.sources.udp import FIELDS


def line(sensor: str, t: float, values: Sequence[float]) -> bytes:
    return f"{sensor} {t:.6f} {' '.join(f'{value:.7g}' for value in values)}\n".encode()


class UdpEmulator(DatagramEmulator):
    sensors = tuple(FIELDS)

    def sources(self) -> list[Table]:
        usual_hz = max(self.rates.values())
        table = {"kind": "udp", "host": LOOPBACK, "port": self.port, "sensors": list(self.rates)}
        others = {sensor: rate_hz for sensor, rate_hz in self.rates.items() if rate_hz != usual_hz}
        return [{**table, "rate_hz": usual_hz, **({"rates_hz": others} if others else {})}]

    def send(self, t: float, sensor: str, values: Sequence[float]) -> None:
        self.transmit(line(sensor, self.uptime(t), values))
