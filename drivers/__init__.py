"""Drivers for sources and tracers. None has been tried on hardware."""

from .channel import Channel, Framing
from .driver import Driver, Instrument, Options
from .registry import all_drivers, find_driver
from .scpi import ScpiInstrument

__all__ = ["Channel", "Driver", "Framing", "Instrument", "Options", "ScpiInstrument", "all_drivers", "find_driver"]
