"""Builds firmware_bridge/ outside the source tree."""

import os
import shutil
import subprocess
import sys

import pytest
from harness import ROOT


def needs(*tools):
    missing = [tool for tool in ("make", *tools) if not shutil.which(tool)]
    reason = f"{' and '.join(missing)} not installed" if missing else "Windows has no ptys and no sanitizers"
    return pytest.mark.skipif(bool(missing) or sys.platform == "win32", reason=reason)


def make(build, *arguments):
    """Returns what it printed."""
    done = subprocess.run(
        ["make", "-C", ROOT / "firmware_bridge", f"BUILD={build}", *arguments],
        env={**os.environ, "MAKEFLAGS": ""},  # not those of the make that runs these tests
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
