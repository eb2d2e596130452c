"""Walking an instrument through its driver's commands, with the output off throughout."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..emulator.control.failsafe import switch_off
from ..emulator.control.meter import PowerMeter
from ..emulator.curves import PointCurve
from ..emulator.errors import InstrumentError, PvemuError
from ..emulator.interfaces import Protection, Source, SourceSpec, Switchable
from .channel import Channel
from .driver import Instrument

# A module's curve as shares of Voc and Isc, gentle enough for every slope limit.
_VOLTAGES = (0.0, 0.6, 0.8, 0.9, 1.0)
_CURRENTS = (1.0, 0.98, 0.9, 0.6, 0.0)
_USUAL_VOLTS, _MOST_VOLTS, MOST_AMPS = 12.0, 40.0, 1.0
_LEAST_OF_RATING = 0.02  # a source of 2000 V may refuse a curve of 12 V as too small


class Step(NamedTuple):
    title: str
    passed: bool
    detail: str
    seconds: float


def sample_curve(voc: float, isc: float) -> PointCurve:
    return PointCurve([voc * share for share in _VOLTAGES], [isc * share for share in _CURRENTS])


def sample_volts(spec: SourceSpec) -> float:
    """A Voc that is small, but not too small for this source."""
    return min(max(_USUAL_VOLTS, _LEAST_OF_RATING * spec.max_voltage), _MOST_VOLTS)


def check(instrument: Switchable, channel: Channel) -> Iterator[Step]:
    """The steps as they are done. An instrument whose output is on may be in use, and is left alone."""

    def run(title: str, action: Callable[[], object]) -> Step:
        channel.remark(f"check: {title}")
        start_s = channel.clock.now()
        try:
            result = action()
            passed, detail = True, result if isinstance(result, str) else ""
        except PvemuError as error:
            passed, detail = False, str(error)
        return Step(title, passed, detail, channel.clock.now() - start_s)

    if isinstance(instrument, PowerMeter):  # it has no output
        for title, action in _actions(instrument):
            yield (step := run(title, action))
            if not step.passed:
                break
        return
    yield (first := run("Ask whether the output is off", lambda: _expect_off(instrument)))
    if not first.passed:
        return
    try:
        for title, action in _actions(instrument):
            yield (step := run(title, action))
            if not step.passed:  # the later steps build on it
                break
    finally:
        last = [run("Switch off and read back", lambda: switch_off(instrument, channel.clock))]
        if isinstance(instrument, Source) and instrument.spec.has_watchdog and last[0].passed:
            last.append(run("Disarm the watchdog", instrument.release))
    yield from last


def _actions(instrument: Switchable) -> list[tuple[str, Callable[[], object]]]:
    reconnect = ("Reconnect", instrument.recover)
    if not isinstance(instrument, Source):
        return [*(instrument.check_steps() if isinstance(instrument, Instrument) else ()), reconnect]
    source, spec = instrument, instrument.spec
    voc, isc = min(sample_volts(spec), spec.max_voltage / 2), min(MOST_AMPS, spec.max_current / 2)
    return [
        ("Send the off command", lambda: source.set_output(False)),
        ("Set mode and protection", lambda: source.configure(Protection(1.2 * voc, 1.2 * isc))),
        (f"Load a curve of {voc:g} V and {isc:g} A", lambda: source.load(sample_curve(voc, isc))),
        ("Measure", lambda: _measure(source)),
        reconnect,
        ("Change the curve", lambda: source.load(sample_curve(voc, isc / 2))),
        ("Load darkness", lambda: source.load(sample_curve(0.0, 0.0))),
    ]


def _expect_off(instrument: Switchable) -> None:
    if instrument.output_is_on():
        raise InstrumentError("The output is on, so nothing was changed. Switch it off, and check again.")


def _measure(source: Source) -> str:
    reading = source.read()
    if reading.fault or reading.output_on:
        raise InstrumentError(f"The source reports {reading.fault or 'its output on'}.")
    return f"{reading.voltage:.4g} V, {reading.current:.4g} A"
