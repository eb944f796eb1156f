"""Standard error without ever waiting: a full pipe or a paused terminal blocks whoever writes to it."""

import os
import sys
import threading
from contextlib import suppress
from queue import Full, Queue
from typing import Self

_FINISH_WITHIN_S = 1.0


class BackgroundWriter:
    """Writes from entering it until leaving it. Beyond `most_queued` texts, new ones are dropped."""

    def __init__(self, most_queued: int) -> None:
        self._texts: Queue[str | None] = Queue(most_queued)
        self._thread = threading.Thread(target=self._write_out, name="stderr", daemon=True)

    def write(self, text: str) -> None:
        with suppress(Full):
            self._texts.put_nowait(text)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(Full):
            self._texts.put(None, timeout=_FINISH_WITHIN_S)
            self._thread.join(_FINISH_WITHIN_S)

    def _write_out(self) -> None:
        # To the descriptor: a thread that is stuck holding the lock of sys.stderr would block the exit.
        while (text := self._texts.get()) is not None:
            with suppress(OSError):
                os.write(sys.stderr.fileno(), text.encode(sys.stderr.encoding, "replace"))
