"""The table of source kinds. Other packages add to it through the `gaitstream.sources` entry points."""

import difflib
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from gaitstream.settings import one_of
from gaitstream.sources.base import SourceConfig

ENTRY_POINT_GROUP = "gaitstream.sources"

# Named, not imported, so that a driver's libraries load only where it is used.
BUILT_IN = {
    "bridge": "gaitstream.sources.bridge:BridgeConfig",
    "dwm1001": "gaitstream.sources.dwm1001:Dwm1001Config",
    "udp": "gaitstream.sources.udp:UdpConfig",
    "xosc": "gaitstream.sources.xosc:XoscConfig",
}


def config_class(kind: str) -> type[SourceConfig]:
    """Raises ValueError for a kind that is unknown or cannot be loaded."""
    if kind in BUILT_IN:
        entry = EntryPoint(kind, BUILT_IN[kind], ENTRY_POINT_GROUP)
    else:
        added = entry_points(group=ENTRY_POINT_GROUP)
        entry = added[one_of(kind, [*BUILT_IN, *sorted(added.names)], "source kind")]
    try:
        found = entry.load()
    except (ImportError, AttributeError) as error:
        raise ValueError(f"the {kind!r} driver cannot be loaded ({error}); install what it needs.") from None
    if not (isinstance(found, type) and issubclass(found, SourceConfig)):
        raise ValueError(f"the {kind!r} driver names {entry.value}, which must be a SourceConfig class.")
    return found


def parse_source(table: Any) -> Any:
    """Check a `[[sources]]` table against the model of its kind."""
    if not isinstance(table, dict):
        return table
    if "kind" not in table:
        for typo in difflib.get_close_matches("kind", table, 1):
            one_of(typo, ["kind"], "key")
        raise ValueError(f"the key 'kind' is missing; add it, as one of {', '.join(BUILT_IN)}.")
    return config_class(str(table["kind"])).model_validate(table)
