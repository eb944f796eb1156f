"""Logging that cannot hold the live loop: a full pipe or a paused terminal blocks whoever writes to it."""

import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Full, Queue

_QUEUED_LINES = 1000  # beyond it new lines are dropped; `status` says the same
_FINISH_WITHIN_S = 1.0


class _Queueing(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.lines: Queue[str | None] = Queue(_QUEUED_LINES)

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(Full):
            self.lines.put_nowait(self.format(record))

    def write_out(self) -> None:
        # To the descriptor: a thread that is stuck holding the lock of sys.stderr would block the exit.
        while (line := self.lines.get()) is not None:
            with suppress(OSError):
                os.write(sys.stderr.fileno(), f"{line}\n".encode(sys.stderr.encoding, "replace"))


@contextmanager
def logging_in_background() -> Iterator[None]:
    """Meanwhile the package's log goes to standard error through a thread."""
    log, handler = logging.getLogger("gaitstream"), _Queueing()
    writer = threading.Thread(target=handler.write_out, name="log", daemon=True)
    writer.start()
    usual, log.handlers = log.handlers, [handler]
    try:
        yield
    finally:
        log.handlers = usual
        with suppress(Full):
            handler.lines.put_nowait(None)
        writer.join(_FINISH_WITHIN_S)
