"""Logging that cannot hold the live loop."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from gaitstream.background_writer import BackgroundWriter

_QUEUED_LINES = 1000  # beyond it new lines are dropped; `status` says the same


@contextmanager
def logging_in_background() -> Iterator[None]:
    """Meanwhile the package's log goes to standard error through a thread."""
    log = logging.getLogger("gaitstream")
    with BackgroundWriter(_QUEUED_LINES) as writer:
        usual, log.handlers = log.handlers, [logging.StreamHandler(writer)]
        try:
            yield
        finally:
            log.handlers = usual
