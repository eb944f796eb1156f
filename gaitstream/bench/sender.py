"""The process that plays the sensors: (time, port, packet) rows in, the times when they were sent out."""

import gc
import socket
import sys
from contextlib import suppress
from time import perf_counter, sleep

import msgpack

_QUIET_S = 0.1  # so that this process's start and end disturb no packet


def main() -> None:
    rows = msgpack.unpackb(sys.stdin.buffer.read())
    gc.disable()
    sent = []
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        origin = perf_counter() + _QUIET_S
        for t, port, packet in rows:
            if (early_s := origin + t - perf_counter()) > 0:
                sleep(early_s)
            sent.append(perf_counter())
            with suppress(ConnectionError):
                link.sendto(packet, ("127.0.0.1", port))
    sleep(_QUIET_S)
    sys.stdout.buffer.write(msgpack.packb(sent))


if __name__ == "__main__":
    main()
