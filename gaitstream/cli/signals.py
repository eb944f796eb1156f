"""Ending a command in good order."""

import signal
from collections.abc import Callable


def on_stop_signal(stop: Callable[[], None]) -> None:
    """Call `stop` on Ctrl-C, SIGTERM and Windows' Ctrl-Break, in place of dying."""
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stop())


def die_on_ctrl_c() -> None:
    """For a stretch with nothing to save: numba's compiler can swallow a KeyboardInterrupt."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
