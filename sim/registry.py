"""Simulated instruments by name."""

import importlib
from collections.abc import Callable
from itertools import chain
from typing import Any, cast

from ..emulator.clock import Clock
from ..emulator.errors import InputError
from .instrument import SimulatedInstrument

# Each lives in the module of sources/ that has its name, and is imported when it is asked for.
_SOURCE_CLASSES = {
    "keysight-pv8900": "KeysightPV8900",
    "keysight-e4360": "KeysightE4360",
    "chroma-62000h-s": "Chroma62000HS",
    "ea": "Ea",
    "rigol-dp800": "RigolDP800",
    "siglent-spd": "SiglentSPD",
    "korad": "Korad",
    "tdk-genesys": "TdkGenesys",
    "riden": "Riden",
}
SOURCE_NAMES = tuple(_SOURCE_CLASSES)
TRACER_NAMES = ("keithley-2400", "keithley-2450", "rigol-dl3000", "iv-swinger2")
METER_NAMES = ("yokogawa-wt", "hioki-pw")
ROLES = {"source": SOURCE_NAMES, "tracer": TRACER_NAMES, "meter": METER_NAMES}


def instrument_class(name: str) -> type[SimulatedInstrument]:
    if name in SOURCE_NAMES:
        module = importlib.import_module(f".sources.{name.replace('-', '_')}", __package__)
        return cast(type[SimulatedInstrument], getattr(module, _SOURCE_CLASSES[name]))
    if name in TRACER_NAMES:
        from .tracers import TRACERS

        return TRACERS[name]
    if name in METER_NAMES:
        from .meters import METERS

        return METERS[name]
    raise InputError(f"There is no simulated {name!r}. Choose from {', '.join(chain(*ROLES.values()))}.")


def create_instrument(
    name: str, clock: Clock, *, load: object = None, device: object = None, seed: int = 0, model: str | None = None
) -> Any:
    """A simulated source with its `load` (whatever `make_load` takes), or a tracer with its `device`.

    A device is a Curve or a simulated source. A meter's is its probes by channel, or None for steady values.
    """
    make: Callable[..., SimulatedInstrument] = instrument_class(name)
    if name in SOURCE_NAMES:
        if device is not None:
            raise InputError(f"{name} is a source: it takes a load, not a module to trace.")
        return make(clock, load, seed=seed, model=model)
    if name in METER_NAMES:
        if load is not None:
            raise InputError(f"{name} is a meter, and takes no load. Serve a source with --meter {name}.")
        return make(clock, device, seed=seed, model=model)
    if load is not None:
        raise InputError(f"{name} is a tracer: it takes a module to trace, not a load.")
    if device is None:
        raise InputError(f"The simulated {name} needs a module to trace.")
    return make(clock, device, seed=seed, model=model)
