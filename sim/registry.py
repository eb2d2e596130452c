"""Simulated instruments by name."""

import importlib
from collections.abc import Callable
from typing import Any, cast

from ..emulator.clock import Clock
from ..emulator.errors import InputError
from .instrument import SimulatedInstrument

# Each lives in the module of sources/ that has its name, and is imported when it is asked for.
_SOURCE_CLASSES = {
    "keysight-pv8900": "KeysightPV8900",
    "keysight-e4360": "KeysightE4360",
    "chroma-62000h-s": "Chroma62000HS",
    "rigol-dp800": "RigolDP800",
    "siglent-spd": "SiglentSPD",
    "korad": "Korad",
    "tdk-genesys": "TdkGenesys",
}
SOURCE_NAMES = tuple(_SOURCE_CLASSES)
TRACER_NAMES = ("keithley-2400", "keithley-2450", "rigol-dl3000", "iv-swinger2")


def instrument_class(name: str) -> type[SimulatedInstrument]:
    if name in SOURCE_NAMES:
        module = importlib.import_module(f".sources.{name.replace('-', '_')}", __package__)
        return cast(type[SimulatedInstrument], getattr(module, _SOURCE_CLASSES[name]))
    if name in TRACER_NAMES:
        from .tracers import TRACERS

        return TRACERS[name]
    raise InputError(f"There is no simulated {name!r}. Choose from {', '.join(SOURCE_NAMES + TRACER_NAMES)}.")


def create_instrument(
    name: str, clock: Clock, *, load: object = None, device: object = None, seed: int = 0, model: str | None = None
) -> Any:
    """A simulated source with its `load` (whatever `make_load` takes), or a tracer with its `device`.

    A device is a Curve or a simulated source.
    """
    make: Callable[..., SimulatedInstrument] = instrument_class(name)
    if name in SOURCE_NAMES:
        if device is not None:
            raise InputError(f"{name} is a source: it takes a load, not a module to trace.")
        return make(clock, load, seed=seed, model=model)
    if load is not None:
        raise InputError(f"{name} is a tracer: it takes a module to trace, not a load.")
    if device is None:
        raise InputError(f"The simulated {name} needs a module to trace.")
    return make(clock, device, seed=seed, model=model)
