"""A DWM1001 tag with the stock firmware, and one anchor."""

import math
from collections.abc import Mapping, Sequence

from gaitstream.sim.emulators.base import SerialEmulator, Table
from gaitstream.sim.emulators.ranges import RangeResampler
from gaitstream.sources.dwm1001 import FASTEST_HZ, PROMPT

ANCHOR = "0CA7"

_UNKNOWN_REQUEST = b"\x40\x01\x01"


class Dwm1001Emulator(SerialEmulator):
    """It boots in binary mode, and two returns within a second open its shell."""

    sensors = usual_sensors = ("range",)

    def __init__(self, rates: Mapping[str, float], port: str | None = None) -> None:
        super().__init__(rates, port)
        self._boot()

    def sources(self) -> list[Table]:
        return [{"kind": "dwm1001", "port": self.port}]

    def plug(self) -> None:
        self._boot()
        super().plug()

    def _boot(self) -> None:
        self.in_shell = self.is_streaming = False
        self._t_return = -math.inf
        self._typed = self._last_command = b""
        self._ranges = RangeResampler(FASTEST_HZ)

    def send(self, t: float, sensor: str, values: Sequence[float]) -> None:
        for code in self.receive():
            key = bytes([code])
            self.transmit(self._type(key) if self.in_shell else self._request(key, t))
        for _, metres in self._ranges.take(t, values[0]):
            if self.is_streaming:
                self.transmit(f"DIST,1,AN0,{ANCHOR},0.00,0.00,0.00,{metres:.2f}\r\n".encode())

    def _request(self, key: bytes, t: float) -> bytes:
        self.in_shell = key == b"\r" and t - self._t_return < 1
        self._t_return = t if key == b"\r" else -math.inf
        return b"\r\n" + PROMPT if self.in_shell else _UNKNOWN_REQUEST

    def _type(self, key: bytes) -> bytes:
        if key != b"\r":
            self._typed = self._typed[-80:] + key
            return key
        self._last_command, self._typed = self._typed or self._last_command, b""
        if self._last_command == b"lec":
            self.is_streaming = not self.is_streaming
        return b"\r\n" + PROMPT
