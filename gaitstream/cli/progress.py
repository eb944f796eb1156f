"""Long work at the terminal: a progress bar on standard error, and a clean end on Ctrl-C."""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gaitstream.cli.signals import on_stop_signal


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """For work that runs the engine. Gives a function that takes the share that is done."""
    from numba.core.compiler_lock import global_compiler_lock
    from rich.console import Console
    from rich.progress import Progress

    from gaitstream.service.compiling import announcing

    def interrupt() -> None:
        if global_compiler_lock.is_locked():  # numba can swallow the exception, and nothing is written yet
            bar.stop()
            os._exit(128 + signal.SIGINT)
        on_stop_signal(lambda: None)  # a second Ctrl-C must not cut the tidying short
        raise KeyboardInterrupt

    console = Console(stderr=True)
    with announcing(), Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        on_stop_signal(interrupt)
        task = bar.add_task(title, total=1.0)
        yield lambda share: bar.update(task, completed=share)
