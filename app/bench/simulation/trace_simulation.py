"""What a simulated tracer measures: a module, or a simulated source that emulates one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from ....drivers.supplies import DRIVERS as SUPPLIES
from ....emulator import Conditions, Datasheet, InputError, Model, VirtualClock
from ....emulator.control.limits import Envelope, Limits
from ....emulator.control.loop import Loop
from ....emulator.control.output import Output
from ....emulator.control.stage import Stage
from ....emulator.fits.datasheet import fit_quietly
from ....emulator.interfaces import default_conditions
from ....profiles import ConstantProfile
from ....sim import SimulatedInstrument
from ..connect import Connection, connect, is_simulated
from ..setup.arrays import ArraySettings
from ..setup.modules import resolve_model
from ..setup.settings import Flags

_EXAMPLE = {"name": "example 200 W module", "voc": 32.9, "isc": 8.21, "vmp": 26.3, "imp": 7.61, "cells": 54}
_SMALL_EXAMPLE = {"name": "example 5 W module", "voc": 11.0, "isc": 0.58, "vmp": 9.0, "imp": 0.53, "cells": 18}
_SHORTEST_PERIOD_S = 0.02
_STEPS_TO_SETTLE = 12  # of a software loop
_START_UP_S = 3.0  # for the source's output to rise


class Setup(NamedTuple):
    connection: Connection
    known: Flags  # the fields of a Sweep that need no measuring
    expected: Model | None  # what to compare a sweep with


@contextmanager
def simulated_tracer(module: Model | None, options: Flags, wiring: Flags) -> Iterator[Setup]:
    """For the flags of `pvemu trace`. `wiring` holds further arguments of `connect`."""
    tracer, source, seed = options["tracer"], options["source"], options["seed"]
    device = resolve_model(options["device"]) if options["device"] else module or _example_module(tracer, source)
    irradiance, temperature, _ = default_conditions(device)
    conditions = Conditions(
        options["irradiance"] or irradiance, temperature if options["temperature"] is None else options["temperature"]
    )
    model = ArraySettings.from_flags(options).applied_to(device)
    cells = getattr(getattr(model, "module", model), "cells", None)
    known = {
        "name": model.name,
        "irradiance": conditions.irradiance,
        "temperature": conditions.temperature,
        "cells": cells and cells * getattr(model, "series", 1),
        "notes": (f"Simulated: {model.name}{f', as emulated by {source}' if source else ''}.",),
    }
    with ExitStack() as stack:
        if source is None:
            wiring = {**wiring, "device": model.curve_at(conditions)}
        else:
            emulation = stack.enter_context(_emulating(source, model, conditions, seed))
            wiring = {**wiring, "device": emulation.simulated, "clock": emulation}
            if emulation.is_steered and _name(tracer) in ("", "iv-swinger2"):
                raise InputError(
                    f"An IV Swinger sweeps in milliseconds, far faster than the software loop on {source} follows. "
                    "Use --tracer sim:rigol-dl3000."
                )
            if emulation.is_steered:
                wiring = {**wiring, "options": {"dwell": _STEPS_TO_SETTLE * emulation.period_s, **wiring["options"]}}
        connection = stack.enter_context(connect(tracer, role="tracer", seed=seed, **wiring))
        is_wired = model is not device  # then --module is not the whole of what is measured
        yield Setup(connection, known, model if source else None if is_wired else module)


def _name(resource: str | None) -> str:
    return [*(resource or "").strip().lower().split(":"), ""][1]


def _example_module(tracer: str, source: str | None) -> Model:
    """One that fits these instruments: a SourceMeter or a bench supply cannot take a full-size module."""
    is_small = _name(tracer).startswith("keithley") or any(driver.name == _name(source) for driver in SUPPLIES)
    keys: Flags = _SMALL_EXAMPLE if is_small else _EXAMPLE
    return fit_quietly(Datasheet(**keys))


class _Emulation(VirtualClock):
    """The tracer's clock. Whenever the tracer waits, the source's run loop plays on."""

    def __init__(self, loop: Loop, stage: Stage, simulated: SimulatedInstrument | None) -> None:
        super().__init__()
        self.simulated = simulated  # the source, which is the tracer's device
        self.period_s = stage.period_s
        self.is_steered = loop.source.spec.kind == "software"
        self._loop, self._stage = loop, stage

    def sleep_until(self, deadline_s: float) -> None:
        super().sleep_until(deadline_s)
        while self._loop.time_s < deadline_s:
            self._loop.play(self._stage)


@contextmanager
def _emulating(source: str, model: Model, conditions: Conditions, seed: int) -> Iterator[_Emulation]:
    """A simulated source that holds a model's curve, by its real driver and the run loop."""
    if not is_simulated(source):
        raise InputError(
            f"--source takes sim or sim:NAME, not {source}. To trace a real source, start `pvemu run` on it first."
        )
    curve = model.curve_at(conditions)
    with connect(source, load="open", seed=seed) as connection:
        spec = connection.source.spec
        envelope = Envelope(curve.voc, curve.isc, curve.pmp)
        Limits(spec).check(*envelope)
        loop = Loop(Output(connection.source, connection.clock, Limits(spec).protecting(envelope)), lambda sample: None)
        period_s = max(spec.min_period_s, _SHORTEST_PERIOD_S)
        stage = Stage(model, ConstantProfile(*conditions), period_s, period_s)
        try:
            emulation = _Emulation(loop, stage, connection.simulated)
            emulation.sleep(_START_UP_S)
            yield emulation
        finally:
            loop.output.shut_down()
