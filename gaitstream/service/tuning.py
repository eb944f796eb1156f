"""What the system can be asked for, to shorten the tail of the latency."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from gaitstream.errors import GaitstreamError
from gaitstream.service.loop import Loop

_PRIORITY = 10  # under the kernel's interrupt threads, which bring the packets
_LOOK_FOR_THREADS_S = 1.0


def pin(cpus: list[int]) -> None:
    """Threads and processes that start later inherit it."""
    if sys.platform != "linux":
        raise GaitstreamError("[tuning] cpus works on Linux only; remove it.")
    allowed = os.sched_getaffinity(0)
    if not allowed >= set(cpus):
        raise GaitstreamError(f"[tuning] cpus has {cpus}, but this process may use only {sorted(allowed)}.")
    _for_each_thread(lambda thread: os.sched_setaffinity(thread, cpus))


def check_realtime() -> None:
    """Refuse at once, and not after the kernels have compiled."""
    if sys.platform != "linux":
        raise GaitstreamError("[tuning] realtime works on Linux only; remove it.")
    try:
        _raise_priority(0)
    except OSError:
        raise GaitstreamError(
            f"Real-time priority is not allowed; add the line `YOUR_NAME - rtprio {_PRIORITY}` to "
            "/etc/security/limits.conf and log in again, or remove [tuning] realtime."
        ) from None
    os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))


def go_realtime(loop: Loop) -> None:
    """Every thread, ZeroMQ's too, and those of drivers that restart. Not the recorder's process."""
    known: list[threading.Thread] = []

    def raise_new_threads() -> None:
        if (threads := threading.enumerate()) != known:
            known[:] = threads
            _for_each_thread(_raise_priority)

    raise_new_threads()
    loop.every(_LOOK_FOR_THREADS_S, raise_new_threads)


def _for_each_thread(change: Callable[[int], None]) -> None:
    for task in Path("/proc/self/task").iterdir():
        with suppress(ProcessLookupError):
            change(int(task.name))


def _raise_priority(thread: int) -> None:
    if sys.platform == "linux":
        os.sched_setscheduler(thread, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(_PRIORITY))
