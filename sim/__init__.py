"""Simulated instruments and devices under test."""

from .faults import FAULT_KINDS, Fault
from .instrument import SimulatedInstrument
from .link import SimLink
from .loads import Load, make_load
from .plants import Drive, Sensors
from .registry import SOURCE_NAMES, TRACER_NAMES, create_instrument
from .server import Server, serve_pty, serve_tcp
from .sources.source import SimulatedSource

__all__ = [
    "FAULT_KINDS",
    "SOURCE_NAMES",
    "TRACER_NAMES",
    "Drive",
    "Fault",
    "Load",
    "Sensors",
    "Server",
    "SimLink",
    "SimulatedInstrument",
    "SimulatedSource",
    "create_instrument",
    "make_load",
    "serve_pty",
    "serve_tcp",
]
