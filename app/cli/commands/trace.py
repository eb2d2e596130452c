"""`pvemu trace`."""

import _thread
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from ....drivers.tracers.tracer import FEWEST_POINTS, MOST_POINTS
from ....emulator import InputError, InstrumentError, Model, OutputNotOff, SafetyStop, Sweep, write_sweep
from ....emulator.control.life import Guard, Life, State
from ....emulator.interfaces import Tracer
from ....emulator.json_object import JsonObject
from ....emulator.sweep import check_conditions
from ....emulator.windows import keep_awake, on_console_close
from ...bench.connect import Connection, connect, is_simulated
from ...bench.setup.arrays import ARRAY_KEYS
from ...bench.setup.modules import resolve_model
from ...bench.setup.settings import Flags
from ...bench.signals import SignalTrap, stop_on_signals
from ...bench.simulation.trace_simulation import Setup, simulated_tracer
from .. import console
from ..options.array import array_options
from ..options.instrument import instrument_options

_GUARD_FIRED = "The guard process opened the input, or has died. Was this program paused?"
_GUARD_NEWS_S = 0.2  # after a pause, the sweep may wake before the thread that listens to the guard
_EXAMPLES = """\b
Examples:
  pvemu trace --tracer sim -o sweep.csv
  pvemu trace --tracer /dev/ttyACM0 -G 870 -T 48 -o sweep.csv
  pvemu trace --tracer TCPIP::192.0.2.5::5025::SOCKET --set wires=4 -o cell.csv
  pvemu trace --tracer COM4 --count 12 --interval 300 -o noon.csv
  pvemu trace --tracer sim --module module.toml -o sweep.csv --refit --save-model aged.json
  pvemu trace --tracer sim:rigol-dl3000 --source sim:keysight-e4360 -o emulated.csv"""


@click.command(epilog=_EXAMPLES)
@click.option("--tracer", required=True, metavar="TRACER", help="A VISA resource, a serial port, sim or sim:NAME.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The sweep file.  [default: sweep-TIME.csv]")
@click.option("--points", type=click.IntRange(FEWEST_POINTS, MOST_POINTS), default=100, show_default=True)
@click.option("--count", type=click.IntRange(1, 99_999), default=1, help="Sweeps to take, each into a numbered file.")
@click.option("--interval", type=float, default=0.0, metavar="S", help="From the start of one sweep to the next.")
@click.option("-G", "--irradiance", type=float, metavar="W_M2", help="Kept in the file.  [simulated: 1000]")
@click.option("-T", "--temperature", type=float, metavar="DEGC", help="Of the cells, likewise.  [simulated: 25]")
@click.option("--cells", type=int, metavar="N", help="In series, likewise.")
@click.option("--module", metavar="MODULE", help="The module under test: --refit updates it, and sim measures it.")
@click.option("--refit", is_flag=True, help="Then fit the sweeps, as `pvemu refit` does.")
@click.option("--save-model", type=click.Path(path_type=Path), metavar="MODEL.json", help="Where --refit's model goes.")
@instrument_options
@click.option("--device", metavar="MODULE", help="Simulation: what is measured, if that differs from --module.")
@click.option("--source", metavar="sim:NAME", help="Simulation: measure this source as it emulates the module.")
@array_options
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Simulation: of the noise.")
@console.json_option
def command(**options: Any) -> None:
    """Capture I-V sweeps with a SourceMeter, an electronic load or an IV Swinger 2.

    It finds Voc first and refuses a device that is too large for the tracer. The input is confirmed open on every
    way out. `pvemu instruments list NAME` shows a tracer's options.
    """
    _check(options)
    paths = _paths(options["output"], options["count"])
    with console.progress("Reading the module"):
        module = resolve_model(options["module"]) if options["module"] else None
    results = []
    with stop_on_signals() as signals, _tracer(module, options) as (connection, known, expected):
        console.tell(warnings=connection.warnings)
        start_s = connection.clock.now()
        for index, path in enumerate(paths):
            with console.progress(f"Tracing {path}"):
                connection.clock.sleep_until(start_s + index * options["interval"])
                sweep = _with_known(_sweep(connection, options["points"], signals), known, options)
            write_sweep(sweep, path)
            results.append(_summary(sweep, path) | _comparison(sweep, expected))
            if not options["refit"]:  # which tells them as it reads the file
                console.tell(sweep.notes if not index else (), sweep.warnings)
            if not options["as_json"]:
                click.echo(_line(results[-1]))
    figures = results[-1]
    if options["refit"]:
        from .refit import refit_files

        figures = refit_files(paths, module=module, output=options["save_model"], show=not options["as_json"])
    if options["as_json"]:
        console.print_json({**figures, "sweeps": results})


def _check(options: Flags) -> None:
    check_conditions(options["irradiance"], options["temperature"], options["cells"])
    if not 0 <= options["interval"] <= 86_400:
        raise InputError(f"--interval must be from 0 to 86400 s, not {options['interval']:g}.")
    if options["save_model"] and not options["refit"]:
        raise InputError("--save-model keeps the model that --refit makes. Add --refit.")
    if options["save_model"] and options["output"] and options["save_model"].resolve() == options["output"].resolve():
        raise InputError("--save-model would replace the sweep. Choose another name.")
    if not is_simulated(options["tracer"]):
        for name in ("device", "source", *ARRAY_KEYS):
            if options[name] is not None:
                raise InputError(f"--{name.replace('_', '-')} is for a simulated tracer. Leave it out, or use sim.")


def _paths(output: Path | None, count: int) -> list[Path]:
    """The files to write. A place that cannot be written is refused now, so that no measurement is lost."""
    first = output or Path(f"sweep-{datetime.now():%Y%m%d-%H%M%S}.csv")
    if first.is_dir() or not first.name:
        raise InputError(f"{first} is a folder. Give -o the name of a file.")
    digits = max(len(str(count)), 3)
    numbered = (first.with_stem(f"{first.stem}-{number:0{digits}}") for number in range(1, count + 1))
    paths = [first] if count == 1 else list(numbered)
    if output is None and paths[0].exists():
        raise InputError(f"{paths[0]} is there already. Name a file with -o.")
    try:
        if not first.exists() or first.is_file():
            first.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=first.parent).close()
    except OSError as error:
        raise InputError(f"Cannot write {first}: {error.strerror or error}. Choose another place.") from error
    return paths


@contextmanager
def _tracer(module: Model | None, options: Flags) -> Iterator[Setup]:
    wiring = {
        "driver": options["driver"],
        "options": options["instrument_options"],
        "wire_log": options["wire_log"],
        "tell": console.tell,
    }
    with ExitStack() as stack:
        if is_simulated(options["tracer"]):
            yield stack.enter_context(simulated_tracer(module, options, wiring))
        else:
            stack.enter_context(keep_awake())
            known = {"name": module.name, "cells": getattr(module, "cells", None)} if module else {}
            yield Setup(stack.enter_context(connect(options["tracer"], role="tracer", **wiring)), known, module)


def _sweep(connection: Connection, points: int, signals: SignalTrap) -> Sweep:
    """Each sweep is one life of the tracer's input."""
    tracer, life = connection.tracer, Life()
    guard = Guard() if getattr(tracer, "opens_by_itself", False) else connection.guard()
    life.take_charge(tracer, connection.clock, guard)
    with _ended_before_the_console_closes():
        try:
            guard.start()
            life.enter(State.ON)
            sweep = _guarded_sweep(tracer, points, guard)
        finally:
            with signals.held(), closing(guard):
                life.end(sys.exception())
    if signals.caught:
        raise signals.caught
    return sweep


def _guarded_sweep(tracer: Tracer, points: int, guard: Guard) -> Sweep:
    try:
        sweep = tracer.sweep(points)
    except InstrumentError as error:  # the tracer takes the guard's off for a trip
        if isinstance(error, OutputNotOff) or not guard.fires_within(_GUARD_NEWS_S):
            raise
        raise SafetyStop(_GUARD_FIRED) from error
    if guard.fired:
        raise SafetyStop(_GUARD_FIRED)
    return sweep


@contextmanager
def _ended_before_the_console_closes() -> Iterator[None]:
    """Windows then interrupts the block as a signal would, and waits for its end."""
    has_ended = threading.Event()

    def interrupt() -> None:
        _thread.interrupt_main(signal.SIGTERM)
        has_ended.wait()

    with on_console_close(interrupt):
        try:
            yield
        finally:
            has_ended.set()


def _with_known(sweep: Sweep, known: Flags, options: Flags) -> Sweep:
    given = {name: options[name] for name in ("irradiance", "temperature", "cells") if options[name] is not None}
    remarks = {kind: (*known.get(kind, ()), *getattr(sweep, kind)) for kind in ("notes", "warnings")}
    sweep = replace(sweep, **{**known, **given, **remarks})
    if sweep.irradiance is None or sweep.temperature is None:
        hint = "To refit a module to this sweep, its irradiance and cell temperature are needed: -G and -T."
        sweep = replace(sweep, notes=(*sweep.notes, hint))
    return sweep


def _summary(sweep: Sweep, path: Path) -> JsonObject:
    """Figures of measured points, not of a fit."""
    volts, amps = sweep.unclipped()
    peak = (volts * amps).argmax()
    return {
        "file": str(path),
        "points": len(sweep),
        "clipped_points": len(sweep) - len(volts),
        "voc": float(volts.max()),
        "isc": float(amps[volts.argmin()]) if len(volts) == len(sweep) else None,
        "vmp": float(volts[peak]),
        "imp": float(amps[peak]),
        "pmp": float(volts[peak] * amps[peak]),
        **{name: getattr(sweep, name) for name in ("irradiance", "temperature", "instrument", "notes", "warnings")},
    }


def _comparison(sweep: Sweep, expected: Model | None) -> dict[str, float]:
    if expected is None or sweep.irradiance is None or sweep.temperature is None:
        return {}
    curve = expected.curve(sweep.irradiance, sweep.temperature)
    if not curve.pmp:
        return {}
    volts, amps = sweep.unclipped()
    return {"model_pmp": curve.pmp, "model_deviation": float(abs(curve.current(volts) - amps).max() / curve.isc)}


def _line(summary: JsonObject) -> str:
    isc = "clipped" if summary["isc"] is None else f"{summary['isc']:.4g} A"
    line = (
        f"{summary['file']}: {summary['points']} points, Voc {summary['voc']:.4g} V, Isc {isc}, "
        f"Pmp {summary['pmp']:.4g} W at {summary['vmp']:.4g} V"
    )
    if "model_pmp" in summary:
        line += (
            f"\n  against the model: Pmp {summary['pmp'] / summary['model_pmp'] - 1:+.2%}, "
            f"current within {summary['model_deviation']:.2%} of Isc"
        )
    return line
