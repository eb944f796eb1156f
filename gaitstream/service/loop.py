"""One thread that waits on every socket and timer at once."""

import heapq
import itertools
import math
import socket
from collections.abc import Callable
from time import perf_counter
from typing import Any

import zmq

Callback = Callable[[], None]

_LONGEST_WAIT_MS = 50  # a signal does not end the wait on every system


class Loop:
    """Callbacks run on the loop's thread, one at a time, and must not block."""

    def __init__(self) -> None:
        self.idle_at = perf_counter()  # the last moment when no input was waiting
        self.stopping = False
        self._poller = zmq.Poller()
        self._readers: dict[Any, Callback] = {}
        self._timers: list[tuple[float, int, Callback]] = []
        self._order = itertools.count()

    def watch(self, readable: socket.socket | zmq.Socket, callback: Callback) -> None:
        """Call back for as long as there is something to read."""
        self._readers[_key(readable)] = callback
        self._poller.register(_key(readable), zmq.POLLIN)

    def forget(self, readable: socket.socket | zmq.Socket) -> None:
        del self._readers[_key(readable)]
        self._poller.unregister(_key(readable))

    def call_at(self, t: float, callback: Callback) -> None:
        heapq.heappush(self._timers, (t, next(self._order), callback))

    def every(self, period_s: float, callback: Callback) -> None:
        def tick() -> None:
            self.call_at(perf_counter() + period_s, tick)
            callback()

        self.call_at(perf_counter() + period_s, tick)

    def stop(self) -> None:
        """Safe in a signal handler and from another thread."""
        self.stopping = True

    def run(self) -> None:
        poll, readers, timers = self._poller.poll, self._readers, self._timers
        while not self.stopping:
            now = perf_counter()
            while timers and timers[0][0] <= now:
                heapq.heappop(timers)[2]()
            wait_ms = math.ceil((timers[0][0] - now) * 1000) if timers else _LONGEST_WAIT_MS
            ready = poll(0)
            if not ready:
                self.idle_at = now
                ready = poll(min(wait_ms, _LONGEST_WAIT_MS))
            for key, _ in ready:
                if callback := readers.get(key):
                    callback()


def _key(readable: socket.socket | zmq.Socket) -> Any:
    return readable if isinstance(readable, zmq.Socket) else readable.fileno()
