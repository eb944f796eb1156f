"""Tells the person at the terminal why a start takes long."""

import logging
from contextlib import AbstractContextManager

from numba.core import event

_log = logging.getLogger(__name__)


class _Announcer(event.Listener):
    said = False

    def on_start(self, _: event.Event) -> None:
        if not self.said:
            self.said = True
            _log.info("Compiling the kernels. This takes up to a minute; later starts use a cache.")

    def on_end(self, _: event.Event) -> None:
        pass


def announcing() -> AbstractContextManager[None]:
    """Says so, once, if a kernel has to be compiled meanwhile."""
    return event.install_listener("numba:compile", _Announcer())
