"""What the engine costs for a sample of a foot."""

from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import Any

from gaitstream.engine import Engine
from gaitstream.messages import Message
from gaitstream.sim import simulate

_SITE, _RATE_HZ = "left_foot", 100.0
_ROUNDS = 9


def engine_cost() -> Message:
    """Microseconds a sample, with each stride's work counted in. `vqf_us` is None without that package."""
    foot = simulate("hemiparetic", 60, rate_hz=_RATE_HZ, treadmill=True, mounting="random").imu[_SITE]
    rows = list(zip(foot.t.tolist(), foot.acc, foot.gyr, strict=True))

    def new_engine(per_sample: bool) -> Engine:
        return Engine([_SITE, "right_foot"], _RATE_HZ, per_sample=per_sample)

    def one_by_one(engine: Engine) -> None:
        for t, acc, gyr in rows:
            engine.push(_SITE, t, acc, gyr)

    def orient(vqf: Any) -> None:
        for _, acc, gyr in rows:
            vqf.update(gyr, acc)
            vqf.getQuat6D()

    trials: dict[str, tuple[Callable[[], Any], Callable[[Any], object]]] = {
        "push_us": (lambda: new_engine(True), one_by_one),
        "block_us": (
            lambda: new_engine(False),
            lambda engine: engine.push(_SITE, foot.t, foot.acc, foot.gyr),
        ),
    }
    try:
        from vqf import VQF
    except ImportError:
        pass
    else:
        trials["vqf_us"] = (lambda: VQF(1 / _RATE_HZ), orient)

    seconds: dict[str, list[float]] = {name: [] for name in trials}
    for _ in range(_ROUNDS):
        for name, (make, work) in trials.items():
            subject = make()
            began = perf_counter()
            work(subject)
            seconds[name].append(perf_counter() - began)
    cost = {name: round(1e6 * median(each) / len(rows), 3) for name, each in seconds.items()}
    ratio = round(cost["push_us"] / cost["vqf_us"], 2) if "vqf_us" in cost else None
    return {"vqf_us": None, **cost, "push_ratio": ratio}
