"""Picks the reader for a path."""

from collections.abc import Mapping
from pathlib import Path

from gaitstream.errors import GaitstreamError
from gaitstream.files import mt_manager
from gaitstream.files.mcap_file import reader as mcap_reader
from gaitstream.files.mcap_file.records import is_mcap
from gaitstream.files.recording import Recording


def read(path: str | Path, sites: Mapping[str, str] | None = None, rate_hz: float | None = None) -> Recording:
    """Open a recording or an export.

    `sites` maps a site to a device id or a file name, and `rate_hz` gives the rate, where the files don't.
    """
    path = Path(path)
    if rate_hz is not None and not 0 < rate_hz < float("inf"):
        raise GaitstreamError(f"The rate must be above 0 Hz, not {rate_hz:g}.")
    try:
        path.stat()
        if path.is_file() and is_mcap(path):
            return mcap_reader.read(path)
        if exports := mt_manager.find_exports(path):
            return mt_manager.read(path, exports, sites or {}, rate_hz)
    except OSError as error:
        raise GaitstreamError(
            f"Cannot read {error.filename or path} ({error.strerror}); check the path."
        ) from None
    raise GaitstreamError(
        f"{path} holds no recording that gaitstream reads; give the folder of an MT Manager text export."
    )
