"""Real-time gait events, phase and stride metrics from worn sensors."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitstream.engine import Engine

__all__ = ["Engine"]

# Loaded on first use, so that a subscriber never pays for numba.
_HOMES = {"Engine": "gaitstream.engine"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gaitstream' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
