"""The histograms of a result, as one picture."""

import math
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from gaitstream.errors import GaitstreamError
from gaitstream.messages import Message

_COLUMNS = 4


def check_installed() -> None:
    if find_spec("matplotlib") is None:
        raise GaitstreamError('The plots need matplotlib; add it with: pip install "gaitstream[bench]"')


def draw(result: Message, path: Path) -> bool:
    """Says whether there was anything to draw."""
    from matplotlib.figure import Figure

    panels = list(_panels(result))
    if not panels:
        return False
    columns = min(len(panels), _COLUMNS)
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(4.5 * columns, 3.2 * rows), layout="constrained")
    for number, (title, series) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        for name, times in series.items():
            edges, counts = times["histogram"]["edges_ms"], times["histogram"]["counts"]
            density = [count / times["n"] / (edges[1] - edges[0]) for count in counts]
            label = f"{name}p50 {times['p50_ms']:.3g}, p99 {times['p99_ms']:.3g} ms (n = {times['n']})"
            axes.stairs(density, edges, fill=True, alpha=0.6, label=label)
        axes.set(title=title, xlabel="ms, up to p99", ylabel="density", yticks=[])
        axes.legend(fontsize="small")
    figure.savefig(path, dpi=110)
    return True


def _panels(result: Message) -> Iterator[tuple[str, dict[str, Message]]]:
    for part in filter(None, map(result.get, ("feet", "full"))):
        yield part["layout"], {"floor: ": part["floor"], "service: ": part["service"]}
    for name, times in result.get("stages", {}).items():
        yield name, {"": times}
    for name, times in result.get("events", {}).items():
        yield f"{name}: its own time to the subscriber", {"": times}
    for name, compared in result.get("reference", {}).items():
        if compared["delay"]:
            yield f"{name}: true contact to the subscriber", {"": compared["delay"]}
