"""For trying a configuration with no device."""

from gaitstream.consumers.console import Console
from gaitstream.consumers.outputs.base import Host, Output, OutputConfig

_BAR = 50


class TerminalConfig(OutputConfig):
    kind: str = "terminal"

    def open(self, side: str, host: Host) -> Output:
        return Terminal(side, host.console)


class Terminal(Output):
    def __init__(self, side: str, console: Console) -> None:
        self._side = side
        self._console = console
        self._filled: int | None = None

    def level(self, level: float) -> None:
        if (filled := round(_BAR * level)) != self._filled:
            self._filled = filled
            self._console.show(f"{self._side} [{'#' * filled:<{_BAR}}] {level:.2f}")

    def pulse(self, intensity: float, seconds: float) -> None:
        indent = " " * 12 * (self._side == "right")
        self._console.say(f"{indent}{self._side.upper()} {'#' * round(5 * intensity)}")
