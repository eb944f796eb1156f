"""What each option does to the latency of two feet at 100 Hz, on an idle and on a busy machine. Linux.

python benchmarks/tuning.py [--seconds 20]
"""

import argparse
import os
from contextlib import ExitStack

from gaitstream import GaitstreamError
from gaitstream.bench import latency, rig
from gaitstream.bench.traffic import TWO_FEET, traffic

ROUNDS = 4  # the options take turns, as the machine's own speed wanders
LAST_CPU = max(os.sched_getaffinity(0))
# It ends by itself if this program is killed.
BUSY = "import os\nparent = os.getppid()\nwhile os.getppid() == parent: sum(range(100_000))"


def options(folder):
    return {
        "floor": None,
        "defaults": {},
        "ipc://": {"publish": {"endpoint": f"ipc://{folder}/gait"}},
        "cpus": {"tuning": {"cpus": [LAST_CPU]}},
        "busy_poll": {"tuning": {"busy_poll": True}},
        "realtime": {"tuning": {"realtime": True}},
        "realtime, cpus": {"tuning": {"realtime": True, "cpus": [LAST_CPU]}},
    }


def compare(title, seconds):
    with rig.scratch() as folder:
        wanted = options(folder)
        rounds = {name: [] for name in wanted}
        for seed in range(ROUNDS):
            sources, packets = traffic(TWO_FEET, latency.WARM_UP_S + seconds / ROUNDS, seed)
            for name, tables in list(wanted.items()):
                try:
                    if tables is None:
                        rounds[name].append(latency.through_the_floor(packets))
                    else:
                        rounds[name].append(
                            latency.through_the_service(packets, {"sources": sources, **tables})
                        )
                except GaitstreamError as error:
                    print(f"{name} is left out. {error}")
                    del wanted[name]
    print(f"{title:<24}{'p50 ms':>8}{'p90 ms':>8}{'p99 ms':>8}{'max ms':>8}{'cores':>8}")
    for name in wanted:
        pooled = latency.pooled(rounds[name])
        figures = (pooled[field] for field in ("p50_ms", "p90_ms", "p99_ms", "max_ms", "cores"))
        print(f"  {name:<22}" + "".join(f"{each:8.2f}" for each in figures), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=20, help="for each option")
    parser.add_argument("--machine", nargs="+", choices=["idle", "busy"], default=["idle", "busy"])
    arguments = parser.parse_args()
    if "idle" in arguments.machine:
        compare("idle", arguments.seconds)
    if "busy" in arguments.machine:
        with ExitStack() as stack:
            for _ in os.sched_getaffinity(0):
                stack.enter_context(rig.python("-c", BUSY))
            compare("every core busy", arguments.seconds)


if __name__ == "__main__":
    main()
