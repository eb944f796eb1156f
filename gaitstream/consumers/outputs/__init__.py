"""Where levels and pulses go."""

from gaitstream.consumers.outputs.base import Host, Output, OutputConfig

__all__ = ["Host", "Output", "OutputConfig"]
