"""x-OSC boards, one a site."""

import math
import socket
import threading
from collections.abc import Iterable, Mapping, Sequence

from gaitstream.files.recording import Row
from gaitstream.sim.emulators.base import LOOPBACK, DatagramEmulator, Table, free_udp_port
from gaitstream.sim.emulators.pacing import paced
from gaitstream.sources import osc
from gaitstream.sources.base import STANDARD_GRAVITY

_MAGNETOMETER_AND_TEMPERATURE = (0.0, 0.0, 0.0, 25.0)


def imu_packet(values: Sequence[float]) -> bytes:
    """From a sample's values: acc in m/s^2, then gyr in rad/s."""
    gyr = (math.degrees(value) for value in values[3:])
    acc = (float(value) / STANDARD_GRAVITY for value in values[:3])
    return osc.encode("/imu", *gyr, *acc, *_MAGNETOMETER_AND_TEMPERATURE)


def play(rows: Iterable[Row], ports: Mapping[str, int], stopping: threading.Event | None = None) -> None:
    """Send the rows of the sites in `ports` to those ports on loopback, in real time."""
    packets = ((t, (imu_packet(values), ports[site])) for t, site, values in rows if site in ports)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link:
        for packet, port in paced(packets, stopping):
            link.sendto(packet, ("127.0.0.1", port))


class XoscEmulator(DatagramEmulator):
    """Each board sends to a port of its own."""

    def __init__(self, rates: Mapping[str, float], port: str | None = None) -> None:
        super().__init__(rates, port)
        self.ports = {site: self.port + n if port else free_udp_port() for n, site in enumerate(rates)}

    def sources(self) -> list[Table]:
        return [
            {"kind": "xosc", "site": site, "host": LOOPBACK, "port": port, "rate_hz": self.rates[site]}
            for site, port in self.ports.items()
        ]

    def send(self, t: float, sensor: str, values: Sequence[float]) -> None:
        self.transmit(imu_packet(values), self.ports[sensor])
