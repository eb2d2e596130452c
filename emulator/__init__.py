"""Physics, fits, tables and the control loop."""

from .clock import Clock, VirtualClock, WallClock
from .curves import Curve, Parameters
from .errors import InputError, InstrumentError, LinkError, OutputNotOff, PvemuError, PvemuWarning, SafetyStop
from .interfaces import Conditions, Model, Profile, Source, Tracer

__all__ = [
    "Clock",
    "Conditions",
    "Curve",
    "InputError",
    "InstrumentError",
    "LinkError",
    "Model",
    "OutputNotOff",
    "Parameters",
    "Profile",
    "PvemuError",
    "PvemuWarning",
    "SafetyStop",
    "Source",
    "Tracer",
    "VirtualClock",
    "WallClock",
]
