import json
import math
import sys
import threading
from time import perf_counter
from typing import Annotated

import typer

from gaitstream.cli.lines import Lines
from gaitstream.cli.options import Endpoint, Prefix, Seconds
from gaitstream.cli.signals import on_stop_signal
from gaitstream.wire import DEFAULT_ENDPOINT


def listen(
    topics: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TOPIC]...", help="Starts of topics, such as event/left or stride."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every message as a line of JSON.")] = False,
    endpoint: Endpoint = DEFAULT_ENDPOINT,
    prefix: Prefix = "",
    seconds: Seconds = None,
) -> None:
    """Print what the service publishes.

    With no topic and no --json: events, strides, and changes of status.
    """
    from gaitstream.subscriber import Subscriber

    stopping = threading.Event()
    on_stop_signal(stopping.set)
    end = math.inf if seconds is None else perf_counter() + seconds
    lines = Lines()
    with Subscriber(
        *(topics or ([] if as_json else ["event", "stride", "status"])),
        endpoint=endpoint,
        prefix=prefix,
        every_sample=as_json,
        on_notice=lambda notice: print(notice.text, file=sys.stderr),
    ) as subscriber:
        while not stopping.is_set() and perf_counter() < end:
            for message in subscriber.poll(0.1):
                if line := json.dumps(message) if as_json else lines.describe(message):
                    print(line, flush=True)
