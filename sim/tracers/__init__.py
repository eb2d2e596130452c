"""Simulated I-V tracers. Each measures a Curve, or a simulated source, through leads without resistance."""

from .iv_swinger2 import IvSwinger2
from .keithley_2400 import Keithley2400
from .keithley_2450 import Keithley2450
from .rigol_dl3000 import RigolDL3000
from .tracer import SimulatedTracer

TRACERS: dict[str, type[SimulatedTracer]] = {
    tracer.name: tracer for tracer in (Keithley2400, Keithley2450, RigolDL3000, IvSwinger2)
}

__all__ = ["TRACERS", "IvSwinger2", "Keithley2400", "Keithley2450", "RigolDL3000", "SimulatedTracer"]
