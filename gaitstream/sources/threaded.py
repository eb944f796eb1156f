"""The I/O shell for devices whose library blocks: serial ports and Bluetooth."""

import socket
import threading
from abc import abstractmethod
from collections import deque
from collections.abc import Iterable
from contextlib import suppress

from gaitstream.errors import GaitstreamError
from gaitstream.sources.base import Sample, Source

QUEUED_SAMPLES = 4096  # beyond it the oldest are dropped, and counted
_SAMPLES_PER_READ = 64  # so that a backlog here does not hold up other sources


class ThreadedSource(Source):
    """Runs `run` in a thread of its own, and wakes the live loop for what it emits."""

    def __init__(self) -> None:
        super().__init__()
        self.stopping = threading.Event()
        self._queue: deque[Sample] = deque(maxlen=QUEUED_SAMPLES)
        self._bell, self._bell_push = socket.socketpair()  # Windows can wait on sockets only
        self._failure: Exception | None = None
        # Not a daemon, so that the process waits for `run` to leave its device in order.
        self._thread = threading.Thread(target=self._work, name=type(self).__name__)

    @abstractmethod
    def run(self) -> None:
        """Connect, and `emit` samples until `stopping` is set. Never block for more than a moment.

        Raise when the link fails (a GaitstreamError, if the user can help): a new source will be made.
        """

    def emit(self, samples: Iterable[Sample]) -> None:
        for sample in samples:
            if len(self._queue) == QUEUED_SAMPLES:
                self.counts["overflow"] += 1
            self._queue.append(sample)
        if self._queue:
            self._ring()

    def open(self) -> socket.socket:
        self._bell.setblocking(False)
        self._bell_push.setblocking(False)
        with suppress(OSError):  # on Windows the pair is TCP, which would hold a ring back
            self._bell_push.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self._bell

    def start(self) -> None:
        self._thread.start()

    def read(self) -> list[Sample]:
        with suppress(BlockingIOError):
            self._bell.recv(4096)
        failure = self._failure  # read before the queue, so that the last samples come out first
        samples = [self._queue.popleft() for _ in range(min(len(self._queue), _SAMPLES_PER_READ))]
        if failure and not samples:
            raise failure
        if failure or self._queue:
            self._ring()
        return samples

    def close(self) -> None:
        self.stopping.set()
        self._bell.close()
        if self._thread.ident is None:
            self._bell_push.close()

    def _work(self) -> None:
        try:
            self.run()
            self._failure = GaitstreamError("The device's stream ended.")
        except Exception as error:
            self._failure = error
        self._bell_push.close()  # the end of the stream wakes the loop too

    def _ring(self) -> None:
        with suppress(OSError):  # full, so the loop will wake anyway; or closed
            self._bell_push.send(b"\0")
