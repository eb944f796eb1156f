"""Keeps two gaitstream programs off one sensor. BlueZ would share the link, and one would stop the other."""

import errno
import hashlib
import os
import socket
import sys
from contextlib import ExitStack

from gaitstream.errors import GaitstreamError


def claim(address: str, held: ExitStack) -> None:
    """On Linux, by an abstract socket's name: no file is needed, and a crash frees it."""
    if sys.platform != "linux":
        return
    bus = os.environ.get("DBUS_SYSTEM_BUS_ADDRESS", "")
    name = hashlib.sha256(f"{bus} {address}".encode()).hexdigest()[:32]
    try:
        held.enter_context(socket.socket(socket.AF_UNIX)).bind(f"\0gaitstream-dot-{name}")
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise GaitstreamError(
                f"The DOT {address} is in use by another gaitstream command; stop that one first."
            ) from None
