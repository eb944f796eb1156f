"""From the command being given to the service being ready."""

from statistics import median
from time import perf_counter

from gaitstream.bench import rig
from gaitstream.bench.traffic import FULL_BODY, TWO_FEET, Layout
from gaitstream.messages import Message

_ROUNDS = 3


def warm_start() -> Message:
    """Beside a process that only imports the libraries, and has numba load its compiler."""
    floor, feet, full = zip(
        *((_imports_s(), _ready_s(TWO_FEET), _ready_s(FULL_BODY)) for _ in range(_ROUNDS)), strict=True
    )
    return {
        "feet_s": round(median(feet), 2),
        "full_s": round(median(full), 2),
        "floor_s": round(median(floor), 2),
    }


def first_start() -> Message:
    """With an empty cache of kernels."""
    return {
        "feet_s": round(_ready_s(TWO_FEET, cached=False), 1),
        "full_s": round(_ready_s(FULL_BODY, cached=False), 1),
    }


def _ready_s(layout: Layout, cached: bool = True) -> float:
    with rig.scratch() as folder, layout.device(layout.rates) as device:
        env = {} if cached else {"NUMBA_CACHE_DIR": str(folder)}
        with rig.service(folder, {"sources": device.sources()}, env) as service:
            return service.ready_after_s


def _imports_s() -> float:
    began = perf_counter()
    with rig.python("-c", "import os, numba, zmq; numba.njit(lambda: 0)(); os._exit(0)") as process:
        process.wait()
    return perf_counter() - began
