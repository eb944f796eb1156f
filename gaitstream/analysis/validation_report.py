"""The tables and plots of a validation."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from gaitstream.analysis import page
from gaitstream.analysis.agreement import LIMITS_SD, MATCH_S, Row
from gaitstream.analysis.charts import Chart, extent
from gaitstream.analysis.metrics import METRICS, Metric, Spread, number
from gaitstream.analysis.output import csv_file, write_csv
from gaitstream.analysis.page import Html, clock, note, section
from gaitstream.analysis.reference.model import EVENT_NAMES
from gaitstream.analysis.validate import Validation
from gaitstream.files.recording import Floats
from gaitstream.messages import EVENT_WORDS, SIDES

Table = tuple[list[str], list[list[str]]]

_EVENT_COLUMNS = {
    "references": ("Reference", 0),
    "missed": ("Missed", 0),
    "false": ("False", 0),
    "sensitivity_pct": ("Sensitivity (%)", 1),
    "precision_pct": ("Precision (%)", 1),
    "bias_ms": ("Bias (ms)", 1),
    "sd_ms": ("SD (ms)", 1),
    "mae_ms": ("MAE (ms)", 1),
    "delay_p50_ms": ("Delay p50 (ms)", 0),
    "delay_p95_ms": ("Delay p95 (ms)", 0),
}
_MILLISECONDS = Metric("error_ms", "", "ms", 0)


def event_table(validation: Validation) -> Table:
    rows = [
        [
            f"{row['name']},\xa0{row['side']}",
            *(number(row[name], places) for name, (_, places) in _EVENT_COLUMNS.items()),
        ]
        for row in validation.event_figures()
    ]
    return ["Event", *(title for title, _ in _EVENT_COLUMNS.values())], rows


def metric_table(validation: Validation) -> Table:
    rows, overall = [], {row["metric"]: row for row in reversed(validation.metric_figures())}
    for name, row in reversed(overall.items()):
        metric = METRICS[name]
        errors = (metric.show(row[each], more_decimals=1) for each in ("bias", "sd", "mae"))
        limits = " to ".join(
            metric.show(row[each], more_decimals=1) for each in ("lower_limit", "upper_limit")
        )
        counts = f"{row['measured']} of {row['references']}"
        relative = (number(row[each], 1) for each in ("bias_pct", "sd_pct"))
        rows.append([metric.title, counts, metric.show(row["reference_mean"]), *errors, limits, *relative])
    return [
        "Metric",
        "Strides",
        "Reference mean",
        "Bias",
        "SD",
        "MAE",
        "95 % limits",
        "Bias (%)",
        "SD (%)",
    ], rows


def offset_sentence(validation: Validation) -> str:
    if not validation.offset_is_fitted and not validation.offset_s:
        return "The clocks are taken to agree."
    how = "fitted" if validation.offset_is_fitted else "given"
    return f"The {how} clock offset is {validation.offset_s:+.4f} s, added to the reference's times."


def write(out: Path, validation: Validation) -> None:
    columns = ["side", "name", "result", "t_reference", "t", "error_ms", "delay_ms"]
    with csv_file(out / "event_pairs.csv", columns) as write_row:
        for row in validation.events:
            write_row(row)
    write_csv(out / "stride_pairs.csv", validation.strides)
    write_csv(out / "event_agreement.csv", validation.event_figures())
    write_csv(out / "stride_agreement.csv", validation.metric_figures())
    parts = [
        *_events(validation),
        *_metrics(validation),
        section("Assumptions", page.bullets([offset_sentence(validation), *validation.notes])),
    ]
    subtitle = f"Against {validation.source}. {offset_sentence(validation)}"
    page.write(out / "validation.html", f"Validation: {validation.path.resolve().name}", subtitle, *parts)


def _events(validation: Validation) -> list[Html]:
    if not validation.events:
        return []
    explained = (
        f"A detection within {MATCH_S * 1000:g} ms of a reference event is that event. Error is its time "
        "minus the reference's. Delay runs from the reference to the sample that brought the detection out, "
        "and leaves out the link and the computer. MAE is the mean absolute error."
    )
    figures = []
    for name in EVENT_NAMES:
        label = EVENT_WORDS[name].capitalize()
        if hits := [row for row in validation.events if row["name"] == name and row["result"] == "found"]:
            errors = _by_side(hits, lambda row: row["error_ms"])
            when = _by_side(hits, lambda row: (row["t"] + row["t_reference"]) / 2)
            figures += [
                _boxes(f"{label}: error (ms)", errors),
                _bland_altman(f"{label}: error (ms)", when, errors, _MILLISECONDS, "time"),
                _boxes(f"{label}: delay (ms)", _by_side(hits, lambda row: row["delay_ms"])),
            ]
    return [
        section("Events", note(explained), page.table(*event_table(validation)), _key(), page.grid(figures))
    ]


def _metrics(validation: Validation) -> list[Html]:
    figures = []
    for name, metric in METRICS.items():
        if pairs := [
            row for row in validation.strides if row["metric"] == name and row["measured"] is not None
        ]:
            ours, theirs = (
                _by_side(pairs, lambda row: row["measured"]),
                _by_side(pairs, lambda row: row["reference"]),
            )
            errors = {side: (ours[side] - theirs[side]) * metric.scale for side in ours}
            means = {side: (ours[side] + theirs[side]) / 2 * metric.scale for side in ours}
            title = f"{metric.label}: error ({metric.unit})"
            figures += [
                _boxes(title, errors),
                _bland_altman(title, means, errors, metric, f"mean of the two ({metric.unit})"),
            ]
    if not figures:
        return []
    explained = (
        "Error is gaitstream minus the reference, in unflagged strides. Per cent is of the reference mean."
    )
    return [
        section("Stride metrics", note(explained), page.table(*metric_table(validation))),
        page.tag("div", _key(), page.grid(figures), class_="pairs"),
    ]


def _key() -> Html:
    return note(
        page.legend(SIDES),
        "Boxes span the quartiles, and whiskers 1.5 times that. "
        f"Bland-Altman lines are the bias and ± {LIMITS_SD} SD.",
    )


def _by_side(rows: Sequence[Row], value: Callable[[Row], float]) -> dict[str, Floats]:
    sides = sorted({row["side"] for row in rows})
    return {side: np.array([value(row) for row in rows if row["side"] == side]) for side in sides}


def _boxes(title: str, values: Mapping[str, Floats]) -> Html:
    chart = Chart(title, (-0.7, len(values) - 0.3), extent([*values.values(), 0.0]), "")
    chart.label_axis(enumerate(f"{side} ({len(each)})" for side, each in values.items()))
    for at, (side, each) in enumerate(values.items()):
        chart.box(at, each, side)
    return chart.figure("box plot")


def _bland_altman(
    title: str, x: Mapping[str, Floats], errors: Mapping[str, Floats], metric: Metric, x_label: str
) -> Html:
    spread = Spread.of(np.concatenate(list(errors.values())))
    bias, half = spread.mean or 0.0, LIMITS_SD * (spread.sd or 0.0)
    chart = Chart(
        title,
        extent(x.values()),
        extent([*errors.values(), [0.0, bias - 1.2 * half, bias + 1.2 * half]]),
        x_label,
    )
    if x_label == "time":
        chart.time_axis(clock)
    else:
        chart.number_axis()
    for side in errors:
        chart.dots(x[side], errors[side], side)
    chart.level(bias, "solid")
    chart.level(bias - half, "guide")
    chart.level(bias + half, "guide")
    low, middle, high = (number(each, metric.decimals + 1) for each in (bias - half, bias, bias + half))
    return chart.figure(f"Bland-Altman: {middle}, limits {low} to {high}")
