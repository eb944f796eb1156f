"""Ending a command in good order."""

import math
import signal
from collections.abc import Callable
from time import perf_counter


def on_stop_signal(stop: Callable[[], None]) -> None:
    """Call `stop` on Ctrl-C, SIGTERM and Windows' Ctrl-Break, in place of dying."""
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stop())


def die_on_ctrl_c() -> None:
    """For a stretch with nothing to save: numba's compiler can swallow a KeyboardInterrupt."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def ending(seconds: float | None, moves_motor: bool = False) -> Callable[[], bool]:
    """Returns a function that says whether to end now: after a stop signal, or after `seconds`.

    A command that moves a motor also ends where it would be cut off or suspended with the motor on.
    """
    end = math.inf if seconds is None else perf_counter() + seconds

    def end_now(*_: object) -> None:
        nonlocal end
        end = -math.inf

    on_stop_signal(end_now)
    for name in ("SIGHUP", "SIGQUIT", "SIGTSTP") if moves_motor else ():
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), end_now)
    return lambda: perf_counter() >= end
