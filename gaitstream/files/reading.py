"""Picks the reader for a path."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from gaitstream.errors import GaitstreamError
from gaitstream.files import exports, mtb
from gaitstream.files.mcap_file import reader as mcap_reader
from gaitstream.files.mcap_file.records import is_mcap
from gaitstream.files.recording import Recording
from gaitstream.files.sites import is_sensor_map
from gaitstream.files.units import Hints

_WORKBOOKS = (".xlsx", ".xls", ".ods")


def read(
    path: str | Path,
    sites: Mapping[str, str] | None = None,
    rate_hz: float | None = None,
    *,
    time_unit: str | None = None,
    acc_unit: str | None = None,
    gyr_unit: str | None = None,
    angle_unit: str | None = None,
    knee_flexion: str | None = None,
) -> Recording:
    """Open a recording, an export, an export's folder, or the sensor map beside one.

    `sites` maps a site to a device id, a label or a file name. The other arguments say what the files
    don't, as the flags of `gaitstream analyze` do. Raises GaitstreamError with the cause and the remedy.
    """
    path = Path(path)
    hints = Hints(rate_hz, time_unit, acc_unit, gyr_unit, angle_unit, knee_flexion)
    with explained(path):
        path.stat()
        if path.is_file() and is_mcap(path):
            return _read_own(path, bool(sites) or hints != Hints())
        if path.is_file() and mtb.is_log(path):
            return mtb.read(path, sites or {}, rate_hz)
        if path.suffix.lower() == ".toml":
            raise GaitstreamError(f"{path} is a configuration, not a recording; `gaitstream run` takes it.")
        folder = path if path.is_dir() else path.parent if is_sensor_map(path) else None
        if recording := exports.read(
            path, exports.files_in(folder) if folder else [path], sites or {}, hints
        ):
            return recording
        inside = sorted(path.glob("*.mcap")) or sorted(path.glob("*.[mM][tT][bB]"))
        if len(inside) == 1:
            return read(inside[0], sites, rate_hz)
    if inside:
        raise GaitstreamError(f"{path} holds {len(inside)} recordings; name the files, as in {inside[0]}.")
    if path.suffix.lower() in _WORKBOOKS:
        raise GaitstreamError(f"{path} is a workbook; save its sheet as CSV.")
    raise GaitstreamError(
        f"{path} holds no recording that gaitstream reads; give an .mcap or .mtb file, a maker's export, "
        "an OpenSim .mot, or a CSV with a header like time,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z."
    )


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise GaitstreamError(
            f"Cannot read {error.filename or path} ({error.strerror}); check the path."
        ) from None


def _read_own(path: Path, was_told: bool) -> Recording:
    recording = mcap_reader.read(path)
    if was_told:
        recording.notes.append(f"{path.name} knows its own sites, rates and units; those given are not used.")
    return recording
