import socket
import threading

import numpy as np
import pytest

from gaitstream.sim.emulators import xosc
from gaitstream.sim.emulators.pacing import paced

AT_REST = (0.0, 0.1, 9.8, 0.0, 0.0, 0.0)


@pytest.fixture
def keep_sending(cleanup):
    """Sends `packet(values)` of a resting sensor to a port at 100 Hz, until the returned event is set."""

    def start(port, packet=xosc.imu_packet, values=AT_REST):
        stopping, noise = threading.Event(), np.random.default_rng(0)

        def send():
            with socket.socket(type=socket.SOCK_DGRAM) as link:
                for _ in paced(((n / 100, n) for n in range(100_000)), stopping):
                    link.sendto(packet(values + noise.normal(0, 0.01, 6)), ("127.0.0.1", port))

        thread = threading.Thread(target=send)
        thread.start()
        cleanup.callback(thread.join)
        cleanup.callback(stopping.set)
        return stopping

    return start
