"""Which file was worn where."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from gaitstream.errors import GaitstreamError
from gaitstream.files.text import open_text
from gaitstream.messages import IMU_SITES
from gaitstream.settings import suggest

_SITE_BY_LETTERS = {site.replace("_", ""): site for site in IMU_SITES} | {
    "lumbar": "pelvis",
    "sacrum": "pelvis",
}


def parse_site_options(options: Iterable[str]) -> dict[str, str]:
    """From `--site left_foot=ID`, given once a sensor."""
    sites: dict[str, str] = {}
    for option in options:
        site, _, name = (part.strip() for part in option.partition("="))
        if not name:
            raise GaitstreamError(
                f"--site {option} names no sensor; write it like --site left_foot=00B47787."
            )
        if site in sites:
            raise GaitstreamError(f"--site {site} is given twice; give each site once.")
        sites[site] = name
    return sites


def read_sensor_map(folder: Path, notes: list[str]) -> dict[str, str]:
    """The sites in a `sensorspec.json` beside the files; empty if there is none."""
    found = sorted(path for path in folder.iterdir() if path.name.lower().startswith("sensorspec.json"))
    if not found:
        return {}
    try:
        with open_text(found[0]) as file:
            entries = json.load(file).items()
    except (ValueError, AttributeError):
        raise GaitstreamError(
            f'{found[0]} is not a JSON map like {{"leftfoot": "00B47787"}}; mend it, or use --site.'
        ) from None
    sites = {}
    for label, name in entries:
        if site := _SITE_BY_LETTERS.get(re.sub("[^a-z]", "", label.lower())):
            sites[site] = str(name)
        else:
            notes.append(f"{label!r} in {found[0].name} is not a site that gaitstream uses, and is left out.")
    return sites


def assign(sites: Mapping[str, str], device_ids: Mapping[Path, str]) -> dict[str, Path]:
    """The file of each site. A site is given a device id or a file's name, or the end of either."""
    choices = ", ".join(device_id or path.name for path, device_id in device_ids.items())
    if not sites:
        raise GaitstreamError(
            f"Nothing says which sensor was worn where; add --site left_foot=ID for each, from {choices}."
        )
    files: dict[str, Path] = {}
    for site, name in sites.items():
        if site not in IMU_SITES:
            raise GaitstreamError(f"There is no site {site!r}; {suggest(site, IMU_SITES)}")
        matches = _matching(Path(name).name.lower(), device_ids)
        if not matches:
            raise GaitstreamError(
                f"No file matches {name!r} for {site}; use --site {site}=ID, from {choices}."
            )
        if len(matches) > 1:
            raise GaitstreamError(
                f"{name!r} for {site} matches both {matches[0].name} and {matches[1].name}; "
                f"use --site {site}=FILE, or keep one trial in a folder."
            )
        if matches[0] in files.values():
            raise GaitstreamError(f"{matches[0].name} is given for two sites; give each its own sensor.")
        files[site] = matches[0]
    return files


def _matching(name: str, device_ids: Mapping[Path, str]) -> list[Path]:
    labels = {path: (path.name.lower(), path.stem.lower(), id_.lower()) for path, id_ in device_ids.items()}
    exact = [path for path, each in labels.items() if name in each]
    return exact or [path for path, each in labels.items() if any(label.endswith(name) for label in each)]
