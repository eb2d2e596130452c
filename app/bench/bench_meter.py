"""A bench's power meter: reaching it, wiring a simulated one, and giving each input's loop its part."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, cast

from ...drivers.driver import LINK_OPTIONS, Options
from ...drivers.links import parse_address
from ...drivers.registry import all_drivers
from ...emulator.clock import VirtualClock
from ...emulator.control.meter import PowerMeter
from ...emulator.control.meter_session import MeterSession, SimulatedSession
from ...emulator.control.metering import Metering
from ...emulator.control.output import Output
from ...emulator.errors import InputError, InstrumentError
from .connect import Connection, connect, is_simulated
from .setup.meter_settings import OWN_KEYS, SIMULATION_KEYS, share, uses_of
from .setup.settings import Settings

if TYPE_CHECKING:
    from ...sim import SimulatedSource
    from ...sim.meters.meter import SimulatedMeter
    from ...sim.physics.output import Output as SimulatedOutput

Remark = Callable[[Iterable[str], Iterable[str]], None]  # takes notes and warnings

_RANGES = {"voltage_range": "U", "current_range": "I"}
_UNSTATED = {
    "accuracy": "The meter's accuracy is left out of the uncertainty. State it, as in --meter-set accuracy=0.2%.",
    "timing": "The meter's integrator is taken to start and stop at once. If it may lag, add --meter-set timing=0.2.",
}
_NO_OUTPUT = "The simulated load has no output for the meter. For conversion efficiency add a plant, as --plant buck."


def meters_for(inputs: Sequence[Settings]) -> "list[tuple[BenchMeter, int] | None]":
    """For each input of a bench, its meter and its place there. Reaches nothing.

    Real inputs share one meter. A simulated input has its own clock and device, and so a meter to itself.
    """
    named = [settings for settings in inputs if settings.meter is not None]
    if not named:
        if any(settings.meter_set for settings in inputs):
            raise InputError("--meter-set needs a meter. Add --meter RESOURCE, or --meter sim:yokogawa-wt.")
        return [None] * len(inputs)
    if len({str(settings.meter).strip().lower() for settings in named}) > 1:
        raise InputError("A bench has one meter. Name it once, and give each input its channel in meter_set.")
    resource = str(named[0].meter)
    if is_simulated(resource):
        return [(BenchMeter(resource, [settings]), 0) for settings in inputs]
    meter = BenchMeter(resource, inputs)
    return [(meter, place) for place in range(len(inputs))]


class BenchMeter:
    """The first input connects it and closes it."""

    def __init__(self, resource: str, inputs: Sequence[Settings]) -> None:
        self._resource, self._settings = resource, inputs[0]
        self._tables = [Options(settings.meter_set) for settings in inputs]
        self._options = Options({key: value for table in reversed(self._tables) for key, value in table.items()})
        self._uses = uses_of(self._tables)
        self._is_prepared, self._preparing = False, threading.Lock()
        known = [*OWN_KEYS, *_RANGES, *LINK_OPTIONS, *(SIMULATION_KEYS if is_simulated(resource) else ())]
        known += [key for driver in all_drivers("meter") for key in driver.options if key not in known]
        for key in (key for key in self._options if key not in known):
            raise InputError(f"--meter-set has no key {key!r} for this meter. It has: {', '.join(known)}.")
        for settings in inputs:
            _check_against(resource, settings.source)

    @contextmanager
    def connected(self, source: Connection, remark: Remark) -> Iterator[None]:
        """It changes nothing on the meter."""
        twin = cast("SimulatedSource[SimulatedOutput] | None", source.simulated)
        with self._connect_simulated(twin, remark) if twin else self._connect() as connection:
            meter = connection.instrument
            assert isinstance(meter, PowerMeter)
            inputs, output = [use.input for use in self._uses if use.input], self._uses[0].output
            if (highest := max([*inputs, output or 0])) > meter.channel_count:
                raise InputError(f"The meter {meter.identity} has {meter.channel_count} channel(s), so no {highest}.")
            if isinstance(connection.clock, VirtualClock):
                self._session: MeterSession = SimulatedSession(meter, connection.clock, inputs, output, source.clock)
            else:
                self._session = MeterSession(meter, connection.clock, inputs, output, len(self._uses))
                remark([note for key, note in _UNSTATED.items() if key not in self._options], ())
            remark([_wiring_note(meter.identity, inputs, output)], connection.warnings)
            try:
                yield
            finally:
                self._session.close()

    def metering(self, place: int, output: Output, remark: Remark) -> Metering:
        """Before any output goes on. The first call sets the meter up, and clears its integrator."""
        with self._preparing:
            if not self._is_prepared:
                with _blamed_on_meter():
                    self._session.prepare()
                self._is_prepared = True
                remark(() if is_simulated(self._resource) else self._session.meter.notes, ())
        return Metering(self._session, self._uses[place], output)

    def _connect(self, probes: Mapping[int, object] | None = None, not_for_driver: Iterable[str] = ()) -> Connection:
        log = None if self._settings.wire_log is None else Path(self._settings.wire_log)
        left_out = {*OWN_KEYS, *SIMULATION_KEYS, *not_for_driver}
        with _blamed_on_meter():
            return connect(
                self._resource,
                role="meter",
                driver=self._options.get("driver"),
                options={key: value for key, value in self._options.items() if key not in left_out},
                device=probes,
                seed=self._settings.seed,
                wire_log=log and log.with_name(f"{log.stem}-meter{log.suffix}"),
            )

    def _connect_simulated(self, source: "SimulatedSource[SimulatedOutput]", remark: Remark) -> Connection:
        """The channels are wired as they are named, and a plant's output goes to a free one if none is."""
        from ...sim.meters.probes import at_input, at_output
        from ...sim.plants import Plant

        options, has_output = self._options, isinstance(source.load, Plant)
        lost_s = options.number("lost_at", math.inf)
        silent_s = lost_s, lost_s + options.number("lost_for", math.inf)
        ranges = {name: options.number(key, math.inf, 1e-3) for key, name in _RANGES.items()}
        (use,) = self._uses
        if use.output and not has_output:
            raise InputError(_NO_OUTPUT)
        remark([] if has_output else [_NO_OUTPUT], ())
        spare = 1 if use.input == 2 else 2
        probes = {use.output or spare: at_output(source)}
        if use.input:
            probes[use.input] = at_input(source, share(options, "cable_loss", 0.5))
        connection = self._connect(probes, _RANGES)
        twin = cast("SimulatedMeter", connection.simulated)
        twin.ranges, twin.silent_s = ranges, silent_s
        if has_output and twin.channels > 1:
            self._uses = uses_of(self._tables, default_output=spare)
        return connection


def _check_against(resource: str, source: str) -> None:
    if source.strip().lower() == "sim:ideal":
        raise InputError("sim:ideal has no instruments, and its figures are true as they are. Use --source sim.")
    if is_simulated(resource) and not is_simulated(source):
        raise InputError(f"A simulated meter needs a simulated source, not {source}. Give --meter its address.")
    if is_simulated(source) and not is_simulated(resource):
        raise InputError(f"The meter at {resource} cannot measure a simulated source. Use --meter sim:NAME.")
    if not is_simulated(source) and parse_address(resource).place() == parse_address(source).place():
        raise InputError(f"{resource} is the source's address. Give --meter that of the power meter.")


def _wiring_note(identity: str, inputs: Sequence[int], output: int | None) -> str:
    parts = [f"the DC input on channel {', '.join(map(str, inputs))}"] if inputs else []
    parts += [f"the output on channel {output}"] if output else []
    return f"The power meter {identity} measures {' and '.join(parts)}."


@contextmanager
def _blamed_on_meter() -> Iterator[None]:
    """The flags that a driver's errors suggest are the source's."""
    try:
        yield
    except (InputError, InstrumentError) as error:
        text = str(error).replace("--set ", "--meter-set ").replace("--driver NAME", "--meter-set driver=NAME")
        raise type(error)(f"The power meter: {text}") from error
