"""The operator's terminal: single keys in and lines out, without ever holding up a control loop."""

import os
import queue
import sys
import threading
from contextlib import ExitStack, suppress

_QUEUED_LINES = 200
_CLEAR_LINE = "\r\x1b[K"


class Console:
    def __init__(self) -> None:
        self._lines: queue.Queue[str | None] = queue.Queue(_QUEUED_LINES)
        self._writer = threading.Thread(target=self._write, daemon=True)
        self._redraws = sys.stderr.isatty()
        self._resources = ExitStack()
        self._last_news = ""
        self.has_keys = False

    def __enter__(self) -> "Console":
        self.has_keys = sys.stdin is not None and sys.stdin.isatty() and self._take_keyboard()
        self._writer.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._resources.close()
        self.show("")
        with suppress(queue.Full):
            self._lines.put(None, timeout=1)
        self._writer.join(1)

    def say(self, line: str) -> None:
        self._queue(f"{_CLEAR_LINE if self._redraws else ''}{line}\n")

    def tell_news(self, line: str) -> None:
        """Say it, unless it is what was last told this way."""
        if line != self._last_news:
            self._last_news = line
            self.say(line)

    def show(self, line: str) -> None:
        """A line that the next one replaces. It is left out of a file or a pipe."""
        if self._redraws:
            self._queue(_CLEAR_LINE + line)

    def pressed(self) -> str:
        """The keys pressed since the last call."""
        return _read_keys() if self.has_keys else ""

    def _queue(self, text: str) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait(text)

    def _write(self) -> None:
        while (text := self._lines.get()) is not None:
            with suppress(OSError):  # unbuffered, so that a terminal on hold can't keep a lock at exit
                os.write(sys.stderr.fileno(), text.encode(sys.stderr.encoding, "replace"))

    def _take_keyboard(self) -> bool:
        if sys.platform == "win32":
            return True
        import termios
        import tty

        keyboard = sys.stdin.fileno()
        with suppress(OSError):
            if os.tcgetpgrp(keyboard) != os.getpgrp():  # a background job that reads keys is suspended
                return False
        self._resources.enter_context(suppress(termios.error))  # the terminal may be gone by then
        self._resources.callback(termios.tcsetattr, keyboard, termios.TCSANOW, termios.tcgetattr(keyboard))
        tty.setcbreak(keyboard)
        return True


def _read_keys() -> str:
    if sys.platform == "win32":
        import msvcrt

        return msvcrt.getwch() if msvcrt.kbhit() else ""
    import select

    with suppress(OSError):
        if select.select([sys.stdin], [], [], 0)[0]:
            return os.read(sys.stdin.fileno(), 64).decode(errors="replace")
    return ""
