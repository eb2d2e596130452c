"""Simulated power meters."""

from .hioki_pw import HiokiPW
from .meter import SimulatedMeter
from .yokogawa_wt import YokogawaWT

METERS: dict[str, type[SimulatedMeter]] = {meter.name: meter for meter in (YokogawaWT, HiokiPW)}
