"""Simulated devices under test."""

from ..physics.terminals import Load
from .passive import ConstantCurrent, ConstantVoltage, Open, Resistor
from .text import DEFAULT_LOAD, TRACKER_NAMES, make_load

__all__ = [
    "DEFAULT_LOAD",
    "TRACKER_NAMES",
    "ConstantCurrent",
    "ConstantVoltage",
    "Load",
    "Open",
    "Resistor",
    "make_load",
]
