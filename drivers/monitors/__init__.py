"""Monitors: what a device under test says of itself. They listen or read, and never change anything in it."""

from .kinds import MonitorChoice, parse_monitor
from .listener import Listener
from .reading import DeviceReading, Monitor

__all__ = ["DeviceReading", "Listener", "Monitor", "MonitorChoice", "parse_monitor"]
