"""The parts of a self-contained HTML page. Any text that is not `Html` is escaped."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources
from pathlib import Path

from gaitstream.analysis.output import replacing

SIGNATURE = "Made by gaitstream"


class Html(str):
    """Markup that is safe as it is."""


def join(parts: Iterable[str]) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tag(name: str, *children: str, **attributes: object) -> Html:
    """`class_` is written as `class`, and `text_anchor` as `text-anchor`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items()
    )
    return Html(f"<{name}{written}>{join(children)}</{name}>")


def section(title: str, *children: str) -> Html:
    return tag("section", tag("h2", title), *children)


def note(*children: str) -> Html:
    return tag("p", *children, class_="note")


def bullets(items: Iterable[str]) -> Html:
    return tag("ul", *(tag("li", item) for item in items))


def tiles(figures: Iterable[tuple[str, str]]) -> Html:
    return tag("div", *(tag("div", tag("b", value), label) for value, label in figures), class_="tiles")


def table(head: Sequence[str], rows: Iterable[Sequence[str]], above: str = "") -> Html:
    """The first cell of a row is its heading."""
    body = (tag("tr", tag("th", row[0], scope="row"), *(tag("td", cell) for cell in row[1:])) for row in rows)
    top = tag("tr", *(tag("th", cell, scope="col") for cell in head))
    return tag("div", tag("table", tag("thead", above, top), tag("tbody", *body)), class_="table")


def grid(figures: Iterable[Html]) -> Html:
    return tag("div", *figures, class_="grid")


def side_name(side: str) -> Html:
    return tag("span", side.capitalize(), class_=f"side {side}")


def legend(sides: Iterable[str]) -> Html:
    return join(tag("span", side.capitalize(), class_=f"key {side}") for side in sides)


def clock(seconds: float) -> str:
    minutes, second = divmod(round(abs(seconds)), 60)
    shown = f"{minutes // 60}:{minutes % 60:02}:{second:02}" if minutes >= 60 else f"{minutes}:{second:02}"
    return "\u2212" + shown if round(seconds) < 0 else shown


def write(path: Path, title: str, subtitle: str, *children: str) -> None:
    style = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    footer = tag("footer", f"{SIGNATURE}, which is research software and no medical device.")
    body = tag("body", tag("h1", title), tag("p", subtitle, class_="subtitle"), *children, footer)
    with replacing(path) as file:
        file.write(
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"{tag('title', title)}<style>{style}</style></head>{body}</html>\n"
        )
