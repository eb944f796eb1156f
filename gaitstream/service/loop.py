"""One thread that waits on every socket and timer at once."""

import heapq
import itertools
import socket
import time
from collections.abc import Callable
from select import select
from time import perf_counter

import zmq

Callback = Callable[[], None]

_LONGEST_WAIT_S = 0.05  # a signal does not end the wait on every system
_EVENTS, _POLLIN = int(zmq.EVENTS), int(zmq.POLLIN)


class Loop:
    """Callbacks run on the loop's thread, one at a time, and must not block.

    It waits in the system's own `select`, as ZeroMQ's poller asks each of its sockets again at every turn.
    """

    def __init__(self) -> None:
        self.stopping = False
        self.busy_poll = False  # never sleep
        self._readers: dict[int, Callback] = {}
        self._descriptors: list[int] = []
        self._mailboxes: dict[int, zmq.Socket] = {}
        self._unread: dict[int, None] = {}  # mailboxes that may hold more
        self._timers: list[tuple[float, int, Callback]] = []
        self._order = itertools.count()

    def watch(self, readable: socket.socket | zmq.Socket, callback: Callback) -> None:
        """Call back, once a turn, for as long as there is something to read."""
        descriptor = readable.fileno()
        self._descriptors.append(descriptor)
        self._readers[descriptor] = callback
        if isinstance(readable, zmq.Socket):
            self._mailboxes[descriptor] = readable

    def forget(self, readable: socket.socket) -> None:
        del self._readers[readable.fileno()]
        self._descriptors.remove(readable.fileno())

    def call_at(self, t: float, callback: Callback) -> None:
        heapq.heappush(self._timers, (t, next(self._order), callback))

    def every(self, period_s: float, callback: Callback) -> None:
        def tick() -> None:
            self.call_at(perf_counter() + period_s, tick)
            callback()

        self.call_at(perf_counter() + period_s, tick)

    def is_idle(self) -> bool:
        """Whether no device's input waits to be read."""
        return self._mailboxes.keys() >= set(self._wait(0.0))

    def stop(self) -> None:
        """Safe in a signal handler and from another thread."""
        self.stopping = True

    def run(self) -> None:
        readers, timers, mailboxes, unread = self._readers, self._timers, self._mailboxes, self._unread
        while not self.stopping:
            now = perf_counter()
            wait_s = timers[0][0] - now if timers else _LONGEST_WAIT_S
            if wait_s <= 0:
                self._run_timers(now)
            if wait_s <= 0 or unread or self.busy_poll:
                wait_s = 0.0
            for descriptor in self._wait(wait_s if wait_s < _LONGEST_WAIT_S else _LONGEST_WAIT_S):
                if descriptor in mailboxes:
                    unread[descriptor] = None
                elif descriptor in readers:
                    readers[descriptor]()
            if unread:
                self._read_mailboxes()

    def _wait(self, wait_s: float) -> list[int]:
        if self._descriptors:
            return select(self._descriptors, (), (), wait_s)[0]
        time.sleep(wait_s)  # Windows refuses to select from nothing
        return []

    def _run_timers(self, now: float) -> None:
        while self._timers and self._timers[0][0] <= now:
            heapq.heappop(self._timers)[2]()
        # A ZeroMQ socket's descriptor signals only a change, and a send can swallow the signal.
        self._unread.update(dict.fromkeys(self._mailboxes))

    def _read_mailboxes(self) -> None:
        for descriptor in list(self._unread):
            if self._mailboxes[descriptor].get(_EVENTS) & _POLLIN:  # type: ignore[operator]
                self._readers[descriptor]()
            else:
                del self._unread[descriptor]
