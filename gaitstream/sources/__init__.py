"""A driver for each device: a pure decoder and a thin I/O shell. Nothing here knows of gait."""

from gaitstream.sources.base import Channel, ImuSite, Sample, Source, SourceConfig
from gaitstream.sources.datagrams import DatagramConfig, DatagramSource
from gaitstream.sources.serial_link import SerialConfig, SerialSource
from gaitstream.sources.threaded import ThreadedSource

__all__ = [
    "Channel",
    "DatagramConfig",
    "DatagramSource",
    "ImuSite",
    "Sample",
    "SerialConfig",
    "SerialSource",
    "Source",
    "SourceConfig",
    "ThreadedSource",
]
