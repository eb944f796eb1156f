"""The I/O shell for devices that send UDP. It runs in the live loop itself, with no thread."""

import errno
import socket
import struct
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress

from pydantic import Field

from gaitstream.errors import GaitstreamError
from gaitstream.sources.base import Sample, Source, SourceConfig
from gaitstream.sources.decoder import Decoder

_LARGEST_DATAGRAM = 65_535
_BUFFER_BYTES = 1 << 20  # the system may grant less; what overflows it is lost
_MOST_DISCARDED = 10_000
_SO_TIMESTAMP = 29  # Linux; the socket module lacks the name
_TIMEVAL = struct.Struct("ll")
_WALL_CLOCK_STEP_S = 0.001

Decode = Callable[[bytes, str, float], list[Sample]]


class DatagramConfig(SourceConfig):
    """The keys that every UDP source has."""

    port: int = Field(ge=1, le=65535, strict=True)
    host: str = "0.0.0.0"  # the interface to listen on; the devices are elsewhere on the network


class DatagramSource(Source):
    """Hands each datagram to `decode(data, sender's address, t_arrival)`.

    A datagram for which `decode` raises ValueError is counted as malformed and skipped.
    """

    def __init__(self, config: DatagramConfig, decode: Decode) -> None:
        super().__init__()
        self._config = config
        self._decode = decode
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._wall_ahead_s = time.time() - time.perf_counter()

    def open(self) -> socket.socket:
        host, port = self._config.host, self._config.port
        self._socket.setblocking(False)
        with suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
            if sys.platform == "linux":
                self._socket.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)
        try:
            self._socket.bind((host, port))
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise GaitstreamError(
                    f"UDP port {port} is already in use; stop the program that holds it, "
                    "or give this source another port."
                ) from None
            raise GaitstreamError(
                f"Cannot listen on UDP {host}:{port} ({error.strerror}); "
                "host must be an address of this machine, not the device's, and port above 1023."
            ) from None
        return self._socket

    def start(self) -> None:
        with suppress(OSError):  # what came while the kernels loaded is old by now
            for _ in range(_MOST_DISCARDED):
                self._socket.recv(_LARGEST_DATAGRAM)

    def read(self) -> list[Sample]:
        # One datagram a call: its messages go out before the next is looked for, and a flood
        # on this port cannot starve another.
        try:
            data, sender, t_arrival = self._receive()
        except (BlockingIOError, ConnectionResetError):
            return []
        try:
            return self._decode(data, sender, t_arrival)
        except ValueError:
            self.counts["malformed"] += 1
            return []

    def _receive(self) -> tuple[bytes, str, float]:
        if sys.platform != "linux":
            data, sender = self._socket.recvfrom(_LARGEST_DATAGRAM)
            return data, sender[0], time.perf_counter()
        # The kernel's stamp stays true when this process is kept waiting. It is on the wall
        # clock, so it is not used while that is being set.
        data, stamps, _, sender = self._socket.recvmsg(_LARGEST_DATAGRAM, 64)
        wall, now = time.time(), time.perf_counter()
        steady = abs(wall - now - self._wall_ahead_s) < _WALL_CLOCK_STEP_S
        if steady and stamps and len(stamps[0][2]) == _TIMEVAL.size:
            seconds, micros = _TIMEVAL.unpack(stamps[0][2])
            waited = max(0.0, wall - seconds - micros * 1e-6)
        else:
            waited = 0.0
        self._wall_ahead_s = wall - now
        return data, sender[0], now - waited

    def close(self) -> None:
        self._socket.close()


class DatagramDecoder(Decoder, ABC):
    """A decoder that also has counts and details for `status`."""

    @abstractmethod
    def decode(self, packet: bytes, sender: str, t_arrival: float) -> list[Sample]: ...

    def source(self, config: DatagramConfig) -> DatagramSource:
        source = DatagramSource(config, self.decode)
        source.counts, source.details = self.counts, self.details
        return source
