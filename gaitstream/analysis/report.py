"""The report on one walk, for a physiotherapist."""

import math
from datetime import datetime
from pathlib import Path

import numpy as np

from gaitstream.analysis import page
from gaitstream.analysis.charts import Chart, extent
from gaitstream.analysis.metrics import METRICS, Metric, number, symmetry_pct
from gaitstream.analysis.page import Html, clock, join, note, section, side_name, table, tag
from gaitstream.analysis.playback import Playback
from gaitstream.analysis.walk import Period, Walk
from gaitstream.engine.summary import STEADY_WITHIN, STRAIGHT_DEG
from gaitstream.files.recording import Floats
from gaitstream.messages import OTHER_SIDE, SIDES
from gaitstream.stride_metrics import JOINT_CURVES

_TRENDS = ("speed_mps", "length_m", "duration_s", "stance_pct", "step_time_s", "strike_angle_deg")
_MOST_TREND_DOTS = 300  # beyond it, a line through the means of equal spans of time
_TREND_SPANS = 120
_PERIODS_ACROSS = 3  # what fits the width of a printed page
_MOST_PERIODS = 60
_FEW_STRIDES = 10
_CURVES = {  # title, which way is up, scale
    "pitch_deg": ("Foot angle (°)", "toes up is positive", 1),
    "lift_m": ("Foot lift (cm)", "of the sensor, above its rest", 100),
    "lateral_m": ("Sideways swing (cm)", "outward is positive", 100),
    "roll_deg": ("Foot roll (°)", "inversion is positive", 1),
    "yaw_deg": ("Foot rotation (°)", "out-toeing is positive", 1),
    "hip_deg": ("Hip (°)", "flexion is positive", 1),
    "knee_deg": ("Knee (°)", "flexion is positive", 1),
    "ankle_deg": ("Ankle (°)", "dorsiflexion is positive", 1),
}
_REASONS = {
    "turn": f"Turning: the foot turned more than {STRAIGHT_DEG:g}°",
    "pace": f"Starting, stopping or stumbling: over {STEADY_WITHIN:.0%} off the pace of those before",
    "gap": "Samples were missing",
    "clipped": "The movement was beyond the sensor's range",
    "doubtful_rest": "The foot never came clearly to rest, so the length is doubtful",
    "pause": "The walker stopped during the stride",
    "unfinished": "The stride ended before it could be measured",
}
_SOURCES = {
    "foot": "the foot sensor",
    "shank": "the shank sensor",
    "angles": "joint angles",
    "range": "the rangefinder",
    "inferred": "the other leg (inferred)",
}


def write(path: Path, name: str, playback: Playback, walk: Walk) -> None:
    start, end = playback.start - playback.zero, playback.end - playback.zero
    affected = playback.options.get("affected_side")
    periods = [each for each in walk.periods(start, end) if walk.spread("duration_s", period=each).n]
    parts = [_verdict(walk)]
    if walk.steady_strides:
        parts += [
            _headline(walk),
            _left_and_right(walk, affected),
            _periods(walk, periods, affected) if walk.marks and periods else Html(),
            _trends(walk, start, end, periods if walk.marks else []),
            _curves(
                "The foot over the gait cycle",
                walk,
                [each for each in walk.curves if each not in JOINT_CURVES],
            ),
            _curves("Joint angles over the gait cycle", walk, list(JOINT_CURVES), _joint_zero(walk)),
        ]
    page.write(path, f"Gait report: {name}", _subtitle(playback, walk), *parts, _quality(playback, walk))


def _subtitle(playback: Playback, walk: Walk) -> str:
    facts = [f"{clock(playback.end - playback.start)} recorded"]
    if playback.recording.recorded_steps and playback.coverage:
        began = datetime.fromtimestamp(playback.recording.origin + playback.start).astimezone()
        facts.insert(0, f"{began:%Y-%m-%d %H:%M %Z}")
    facts.append("sensors: " + ", ".join(name.replace("_", " ") for name in playback.recording.rates))
    if affected := playback.options.get("affected_side"):
        facts.append(f"affected side: {affected}")
    return " · ".join(facts + ([f"{walk.cues} cues given"] if walk.cues else []))


def _verdict(walk: Walk) -> Html:
    if not walk.strides and "unknown" in walk.sources:
        text = f"A rangefinder alone gives no strides. Its {walk.contacts} contacts are in events.csv."
    elif not walk.strides:
        text = "No walking was found in this recording."
    elif not walk.steady_strides:
        text = f"No steady walking was found: all {walk.strides} strides were left out."
    elif walk.warnings:
        text = "A sensor had a fault, so these figures may be wrong or incomplete."
    elif walk.steady_strides < max(_FEW_STRIDES, walk.strides / 2):
        text = f"These figures rest on only {walk.steady_strides} of {walk.strides} strides."
    else:
        return Html()
    return tag("p", tag("b", text), " See Data quality, below.", class_="alert")


def _headline(walk: Walk) -> Html:
    figures = [
        (f"{METRICS[name].show(mean)} {unit}", label)
        for name, unit, label in (("speed_mps", "m/s", "speed"), ("cadence_spm", "", "steps a minute"))
        if (mean := walk.spread(name).mean) is not None
    ]
    if (distance := walk.total("distance_m")) is not None:
        figures.append((f"{number(distance)} m", "distance"))
    figures.append((clock(walk.total("walking_s") or 0), "time walking"))
    return page.tiles([*figures, (f"{walk.steady_strides} of {walk.strides}", "strides used")])


def _measured(walk: Walk) -> list[Metric]:
    return [metric for name, metric in METRICS.items() if walk.spread(name).n]


def _sides(walk: Walk) -> list[str]:
    return [side for side in SIDES if walk.steady(side).any()]


def _left_and_right(walk: Walk, affected: str | None) -> Html:
    first = affected or "left"
    second, sides = OTHER_SIDE[first], _sides(walk)
    both = set(SIDES) <= set(sides)
    rows = []
    for metric in _measured(walk):
        row = [metric.title, *(walk.spread(metric.name, side).show(metric) for side in sides)]
        a, b = walk.spread(metric.name, first), walk.spread(metric.name, second)
        difference = None if a.mean is None or b.mean is None else a.mean - b.mean
        rows.append(row + [metric.show(difference, "+"), number(symmetry_pct(metric, a, b), 1, "+")] * both)
    for name in ("duration_s", "length_m"):
        spreads = [walk.spread(name, side) for side in sides]
        cells = [
            number(100 * each.sd / each.mean if each.sd is not None and each.mean else None, 1)
            for each in spreads
        ]
        if any(each.n for each in spreads):
            rows.append([f"{METRICS[name].label} variability (CV, %)", *cells, *["", ""] * both])
    head = [
        "",
        *(join([side_name(side), tag("small", f"{walk.steady(side).sum()} strides")]) for side in sides),
    ]
    head += [join(["Difference", tag("small", f"{first} \u2212 {second}")]), "Symmetry index (%)"] * both
    explained = "Mean ± SD of the steady strides. Foot angles are positive with the toes up."
    if both:
        explained += (
            " The symmetry index is the difference as a share of the two sides' mean: "
            f"0 is symmetric, and a positive one is greater on the {first}."
        )
    return section("Left, right and symmetry", note(explained), table(head, rows))


def _periods(walk: Walk, periods: list[Period], affected: str | None) -> Html:
    first, sides = affected or "left", _sides(walk)
    tables = []
    count = min(len(periods), _MOST_PERIODS)
    across = math.ceil(count / math.ceil(count / _PERIODS_ACROSS))  # four make two and two
    for at in range(0, count, across):
        shown = periods[at : at + across]
        titles = (
            tag(
                "th",
                f"{at + i}. {each.name}",
                tag("small", f"{clock(each.start)} to {clock(each.end)}"),
                colspan=len(sides) + 1,
            )
            for i, each in enumerate(shown, 1)
        )
        rows = [
            [
                "Strides",
                *(
                    cell
                    for each in shown
                    for cell in (*(str(walk.steady(side, each).sum()) for side in sides), "")
                ),
            ]
        ]
        for metric in _measured(walk):
            rows.append([metric.title])
            for period in shown:
                spreads = {side: walk.spread(metric.name, side, period) for side in SIDES}
                index = symmetry_pct(metric, spreads[first], spreads[OTHER_SIDE[first]])
                rows[-1] += [*(metric.show(spreads[side].mean) for side in sides), number(index, 1, "+")]
        head = ["", *[*map(side_name, sides), "SI (%)"] * len(shown)]
        tables.append(table(head, rows, tag("tr", tag("th"), *titles, class_="groups")))
    explained = "Means of the steady strides that lie wholly in each period. SI is the symmetry index."
    if len(periods) > _MOST_PERIODS:
        explained += f" Only the first {_MOST_PERIODS} of {len(periods)} are shown; strides.csv has them all."
    return section("Periods between marks", note(explained), *tables)


def _trends(walk: Walk, start: float, end: float, periods: list[Period]) -> Html:
    sides = _sides(walk)
    crowded = max(len(walk.column(side, "t")) for side in sides) > _MOST_TREND_DOTS
    figures = []
    for metric in (METRICS[name] for name in _TRENDS if walk.spread(name).n):
        series = {}
        for side in sides:
            t, values = walk.column(side, "t"), walk.column(side, metric.name) * metric.scale
            steady = walk.steady(side)
            series[side] = (
                _span_means(t[steady], values[steady], start, end) if crowded else (t[steady], values[steady])
            )
        # A fifth of the mean at least, or noise would look like a trend.
        least = 10.0 if metric.signed else 0.2 * (walk.spread(metric.name).mean or 0) * metric.scale
        chart = Chart(metric.title, (start, end), extent([y for _, y in series.values()], least), "time")
        chart.time_axis(clock)
        for count, period in enumerate(periods[:_MOST_PERIODS], 1):
            chart.upright(max(period.start, start), label=str(count))
        for side, (x, y) in series.items():
            chart.line(*_broken_at_pauses(x, y), f"thin {side}")
            chart.dots(x, y, side)
        figures.append(chart.figure())
    each_dot = f"the mean over {(end - start) / _TREND_SPANS:.0f} s" if crowded else "a steady stride"
    marked = " Numbered lines begin the periods." if periods else ""
    return section("Trends", note(page.legend(sides), f"Each dot is {each_dot}.{marked}"), page.grid(figures))


def _broken_at_pauses(t: Floats, values: Floats) -> tuple[Floats, Floats]:
    steps = np.diff(t)
    pauses = np.flatnonzero(steps > 2.5 * (np.median(steps) if len(steps) else 0)) + 1
    return np.insert(t, pauses, np.nan), np.insert(values, pauses, np.nan)


def _span_means(t: Floats, values: Floats, start: float, end: float) -> tuple[Floats, Floats]:
    known, edges = np.isfinite(values), np.linspace(start, end, _TREND_SPANS + 1)
    counts, sums = np.histogram(t[known], edges)[0], np.histogram(t[known], edges, weights=values[known])[0]
    return (edges[1:] + edges[:-1]) / 2, np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def _curves(title: str, walk: Walk, names: list[str], remark: str = "") -> Html:
    figures = []
    for name in (each for each in dict.fromkeys([*_CURVES, *names]) if each in names):
        label, direction, scale = _CURVES.get(name, (name, "", 1))
        curves = {side: (c.mean * scale, c.sd * scale) for side, c in walk.curves[name].items() if c.n}
        if not curves:
            continue
        edges = [mean + sign * sd for mean, sd in curves.values() for sign in (-1, 1)]
        chart = Chart(label, (0, 100), extent(edges, 4), "% of the cycle, from contact to contact")
        chart.number_axis()
        for side, (mean, sd) in sorted(curves.items()):
            x = np.linspace(0, 100, len(mean))
            chart.band(x, mean - sd, mean + sd, side)
            chart.line(x, mean, side)
            if toe_off := walk.spread("stance_pct", side).mean:
                chart.upright(toe_off, side)
        figures.append(chart.figure(direction))
    explained = f"Mean ± SD of the steady strides. The dotted lines are toe-off. {remark}"
    return (
        section(title, note(page.legend(_sides(walk)), explained), page.grid(figures)) if figures else Html()
    )


def _joint_zero(walk: Walk) -> str:
    if "none" in walk.joint_zeros:
        return (
            "Some strides had no quiet standing before them, so trust the shapes and ranges, not the values."
        )
    return "Zero is quiet standing." if "standing" in walk.joint_zeros else "Zero is that of the files."


def _quality(playback: Playback, walk: Walk) -> Html:
    rows = []
    for sensor, rate_hz in playback.recording.rates.items():
        row = [sensor.replace("_", " ").capitalize(), f"{rate_hz:g}"]
        if seen := playback.coverage.get(sensor):
            span = f"{clock(seen.first - playback.zero)} to {clock(seen.last - playback.zero)}"
            longest = number(seen.longest_gap_s or None, 2)
            rows.append([*row, span, str(seen.samples), number(seen.missing_pct, 1), str(seen.gaps), longest])
        else:
            rows.append([*row, "never heard", "0", "100", "", ""])
    head = ["Sensor", "Rate (Hz)", "Heard", "Samples", "Missing (%)", "Gaps", "Longest gap (s)"]
    parts = [table(head, rows), tag("h3", "Strides left out")]
    if walk.left_out:
        reasons = [
            [_REASONS.get(why, why), *(str(n[side]) for side in SIDES)] for why, n in walk.left_out.items()
        ]
        parts += [table(["Why", *map(side_name, SIDES)], reasons), note("They are all in strides.csv.")]
    else:
        parts.append(tag("p", "None."))
    remarks = [f"From {clock(t)}: {text}" for text, t in walk.warnings.items()]
    for side, sources in sorted(walk.sources.items()):
        shares = ", ".join(f"{n} from {_SOURCES.get(source, source)}" for source, n in sources.most_common())
        remarks.append(f"Contacts of {f'the {side}' if side in SIDES else 'either'} foot: {shares}.")
    if remarks := remarks + playback.recording.notes:
        parts += [tag("h3", "Sources, warnings and assumptions"), page.bullets(remarks)]
    return section("Data quality", *parts)
