"""Options that several commands share."""

from typing import Annotated

import typer

Endpoint = Annotated[str, typer.Option(metavar="URL", help="The service's ZeroMQ endpoint.")]
Prefix = Annotated[str, typer.Option(metavar="TEXT", help="The walker's topic prefix, such as bay2/.")]
Insecure = Annotated[
    bool, typer.Option("--insecure", help="Allow an endpoint that other machines reach, without keys.")
]
Seconds = Annotated[float | None, typer.Option(min=0, metavar="N", help="End after this many seconds.")]
Sites = Annotated[
    list[str] | None,
    typer.Option("--site", metavar="SITE=ID", help="Where a device id or file was worn; once a sensor."),
]
Rate = Annotated[float | None, typer.Option("--rate", metavar="HZ", help="The rate, if the files lack it.")]
TimeUnit = Annotated[str | None, typer.Option(metavar="s|ms|us|ns", help="Of the files' time column.")]
AccUnit = Annotated[str | None, typer.Option(metavar="m/s2|g|mg", help="Of the files' acceleration.")]
GyrUnit = Annotated[str | None, typer.Option(metavar="rad/s|deg/s", help="Of the files' angular velocity.")]
AngleUnit = Annotated[str | None, typer.Option(metavar="deg|rad", help="Of the files' joint angles.")]
KneeFlexion = Annotated[
    str | None, typer.Option(metavar="positive|negative", help="The sign of a bent knee in the files.")
]
Metric = Annotated[str, typer.Option(metavar="FIELD", help="The stride metric to give feedback on.")]
Band = Annotated[
    tuple[float, float] | None,
    typer.Option(metavar="LOW HIGH", help="The target, as changes from the baseline in the metric's unit."),
]
