"""The demo's plumbing: a simulated walker, sent as x-OSC packets to the real service in its own process."""

import itertools
import logging
import multiprocessing
import signal
import socket
import threading
from collections.abc import Iterator
from multiprocessing.connection import Connection

from gaitstream import settings
from gaitstream.errors import GaitstreamError
from gaitstream.files.recording import Row
from gaitstream.service.config import Config
from gaitstream.service.live import LiveFeed
from gaitstream.service.service import Service
from gaitstream.sim.emulators import xosc
from gaitstream.sim.plan import Segment, Stand, Walk
from gaitstream.sim.simulation import Simulation, simulate

_FEET = ("left_foot", "right_foot")
_RATE_HZ = 100.0
_PLAN: list[Segment] = [Stand(0.5), Walk(45.0), Stand(3.0)]  # ends as it begins, so that it can repeat
_PARENT_CHECK_S = 0.2


class Demo:
    """Entering it starts the service, and then the walker. `endpoint` may have `*` as its port."""

    def __init__(self, gait: str, endpoint: str) -> None:
        try:
            self._walk = simulate(
                gait, rate_hz=_RATE_HZ, treadmill=True, plan=_PLAN, mounting="random", gyro_bias_dps=0.5
            )
        except ValueError as error:
            raise GaitstreamError(f"Cannot simulate that walk: {error}.") from None
        self.endpoint = endpoint
        self._ports = _free_udp_ports()
        self._stopping = threading.Event()

    def __enter__(self) -> "Demo":
        sources = [
            {"kind": "xosc", "site": site, "host": "127.0.0.1", "port": port, "rate_hz": _RATE_HZ}
            for site, port in self._ports.items()
        ]
        config = settings.check(
            {"publish": {"endpoint": self.endpoint}, "sources": sources}, Config, "the demo"
        )
        processes = multiprocessing.get_context("spawn")
        self._link, far_end = processes.Pipe()
        self._service = processes.Process(target=_serve, args=(config, far_end), daemon=True)
        self._service.start()
        far_end.close()
        try:
            self.endpoint = self._wait_until_ready()
        except BaseException:
            self._service.kill()
            raise
        walker = threading.Thread(target=xosc.play, args=(_repeated(self._walk), self._ports, self._stopping))
        walker.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._link.close()
        self._service.join()

    def check(self) -> None:
        if not self._service.is_alive():
            raise GaitstreamError("The demo's service ended unexpectedly; start the demo again.")

    def _wait_until_ready(self) -> str:
        try:
            answer = self._link.recv()
        except EOFError:
            raise GaitstreamError("The demo's service did not start; its error is above.") from None
        if isinstance(answer, GaitstreamError):
            raise answer
        return str(answer)


def _serve(config: Config, parent: Connection) -> None:
    """Runs until the parent closes the link or dies, so that no service is ever left behind."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log = logging.getLogger("gaitstream")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    try:
        with Service(config, LiveFeed(config.sources)) as service:
            log.setLevel(logging.ERROR)  # from here on the terminal belongs to the view

            def stop_if_alone() -> None:
                try:
                    alone = parent.poll()
                except OSError:  # Windows' way of saying so
                    alone = True
                if alone:
                    service.loop.stop()

            service.loop.every(_PARENT_CHECK_S, stop_if_alone)
            service.loop.call_at(0.0, lambda: parent.send(service.publisher.endpoint))
            service.run()
    except GaitstreamError as error:
        parent.send(error)
    except BrokenPipeError:
        pass


def _repeated(walk: Simulation) -> Iterator[Row]:
    lap_s = len(walk.imu[_FEET[0]].t) / walk.rate_hz
    for lap in itertools.count():
        for site, t, acc, gyr in walk.samples(_FEET):
            yield lap * lap_s + t, site, (*acc, *gyr)


def _free_udp_ports() -> dict[str, int]:
    links = {site: socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for site in _FEET}
    for link in links.values():
        link.bind(("127.0.0.1", 0))
    ports = {site: link.getsockname()[1] for site, link in links.items()}
    for link in links.values():
        link.close()
    return ports
