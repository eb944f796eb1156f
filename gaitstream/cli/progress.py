"""A progress bar on standard error, where that is a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """For work that runs the engine. Gives a function that takes the share that is done."""
    from rich.console import Console
    from rich.progress import Progress

    from gaitstream.service.compiling import announcing

    console = Console(stderr=True)
    with announcing(), Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda share: bar.update(task, completed=share)
