"""What a figure was measured on."""

import os
import platform
import re
from contextlib import suppress
from pathlib import Path

import psutil
import zmq

from gaitstream.messages import Message


def machine() -> Message:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = named[1]
    return {
        "processor": processor,
        "cores": os.cpu_count(),
        "system": platform.system(),
        "python": platform.python_version(),
        "zeromq": zmq.zmq_version(),
        "busy_pct": psutil.cpu_percent(0.3),  # with other work, before anything was measured
    }
