"""Simulated power meters."""

from ...emulator.errors import InputError
from ..physics.output import Output
from ..sources.source import SimulatedSource
from .hioki_pw import HiokiPW
from .meter import SimulatedMeter
from .probes import at_input, at_output
from .yokogawa_wt import YokogawaWT

METERS: dict[str, type[SimulatedMeter]] = {meter.name: meter for meter in (YokogawaWT, HiokiPW)}


def meter_on(source: SimulatedSource[Output], name_and_model: str, seed: int = 0) -> SimulatedMeter:
    """With channel 1 on the DC input of the source's load, and channel 2 on its output."""
    name, _, model = name_and_model.removeprefix("sim:").partition(":")
    if name not in METERS:
        raise InputError(f"There is no simulated meter called {name!r}. There are: {', '.join(METERS)}.")
    return METERS[name](source.clock, {1: at_input(source), 2: at_output(source)}, seed, model or None)
