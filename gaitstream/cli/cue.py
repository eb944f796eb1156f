import json
from pathlib import Path
from typing import Annotated

import typer

from gaitstream.cli import config_file
from gaitstream.cli.lines import figure
from gaitstream.cli.options import Seconds
from gaitstream.cli.signals import ending
from gaitstream.messages import Message
from gaitstream.stride_metrics import STRIDE_METRICS


def cue(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.toml", help="The mode and the outputs.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
    seconds: Seconds = None,
) -> None:
    """Cue the walker's steps with pulses, and report how they followed."""
    from gaitstream.consumers.cue.config import CueConfig
    from gaitstream.consumers.cue.loop import run
    from gaitstream.consumers.cue.session import Session

    checked = config_file.load(config, CueConfig)
    session = Session(checked)
    try:
        run(checked, session, ending(seconds, moves_motor=True))
    finally:
        report = session.report()
        if as_json:
            print(json.dumps(report))
        elif report["before"]["strides"]:
            print(_table(report))
    if not as_json and not report["before"]["strides"]:
        print("No steady stride was seen, so there is nothing to report.")


def _table(report: Message) -> str:
    from gaitstream.consumers.cue.session import STAGES

    periods = [report[stage] for stage in STAGES]
    rows = {
        "": list(STAGES),
        "steady strides": [str(each["strides"]) for each in periods],
        "cadence, steps/min": [figure(each["cadence_spm"], ".1f") for each in periods],
    }
    for group, title, form in (
        ("asymmetry_pct", "asymmetry, %", "+.1f"),
        ("cv_pct", "variability, CV %", ".1f"),
    ):
        for name in periods[0][group]:
            rows[f"{STRIDE_METRICS[name].label.lower()} {title}"] = [
                figure(each[group][name], form) for each in periods
            ]
    lines = [f"{title:<32}" + "".join(f"{cell:>9}" for cell in cells) for title, cells in rows.items()]
    lines += ["", "Asymmetry is positive where the left is longer."]
    lines.append(f"{report['cues']} cues were given, and {report['too_late']} left out as too late.")
    lines += [
        f"The {side} step came {abs(each['mean']):.0f} ms {'after' if each['mean'] > 0 else 'before'} "
        f"its cue on average (SD {figure(each['sd'], '.0f', ' ms')}, {each['n']} steps)."
        for side, each in report["asynchrony_ms"].items()
        if each["n"]
    ]
    return "\n".join(lines)
