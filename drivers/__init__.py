"""Drivers for sources and tracers, and what another package needs to add one. None has been tried on hardware."""

from ..emulator.interfaces import Held, Protection, Reading, SourceSpec, Supply, SupplyReading
from . import scpi
from .channel import Channel, Framing
from .driver import Driver, Instrument, Options
from .registry import all_drivers, find_driver
from .scpi import ScpiInstrument

__all__ = [
    "Channel",
    "Driver",
    "Framing",
    "Held",
    "Instrument",
    "Options",
    "Protection",
    "Reading",
    "ScpiInstrument",
    "SourceSpec",
    "Supply",
    "SupplyReading",
    "all_drivers",
    "find_driver",
    "scpi",
]
