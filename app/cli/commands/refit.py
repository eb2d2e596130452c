"""`pvemu refit`: a model from measured sweeps or a matrix."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ....emulator.errors import InputError
from ....emulator.fits.sweep import METHODS, MODELS, OBJECTIVES
from ....emulator.interfaces import Model
from ....emulator.json_object import JsonObject
from ....emulator.matrix import Matrix
from ....emulator.readers.matrix import find_matrix
from ....emulator.sweep import Sweep
from ....emulator.writers.model_file import save_model
from ...bench import refits
from ...bench.setup.modules import is_same_file, resolve_model
from ...bench.setup.settings import Flags
from .. import console
from ..options.sweep import SWEEP_OPTION_NAMES, read_sweep_with, sweep_file_options
from ..refit_output import print_outcome, summary

_EACH = "Once for all sweeps, or once for each."


@click.command("refit")
@click.argument("paths", nargs=-1, required=True, metavar="SWEEP...")
@click.option("--module", metavar="MODULE", help="The datasheet, model or CEC name to update.")
@click.option("--cells", type=click.IntRange(1), metavar="N", help="In series.  [default: the file's, or from Voc]")
@click.option("--technology", metavar="NAME", help="c-si, cdte, cigs or a-si, for a model made without --module.")
@click.option("-G", "--irradiance", type=float, multiple=True, metavar="W_M2", help=f"When measured. {_EACH}")
@click.option("-T", "--temperature", type=float, multiple=True, metavar="DEGC", help=f"Of the cells. {_EACH}")
@click.option(
    "--objective",
    type=click.Choice(OBJECTIVES),
    default="current",
    help="The RMSE to minimise: of the predicted current (default), or of the equation's residual as in most papers.",
)
@click.option(
    "--model",
    type=click.Choice((*MODELS, "measured")),
    default="single",
    help="One diode (default), two, or no fit: the sweep's own shape, steps included.",
)
@click.option("--method", type=click.Choice(METHODS), default="auto", help="The default, or a paper's particle swarm.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="For the swarms.")
@click.option("--drop-outliers", is_flag=True, help="Leave out the points that are named as outliers.")
@click.option("--all-points", is_flag=True, help="Keep even gross outliers, and points far from the power quadrant.")
@sweep_file_options
@click.option("--plot", metavar="FILE", help="Draw the fit and its residuals (.png, .svg or .pdf).")
@click.option("-o", "--output", metavar="FILE", help="Save the model as JSON, for table, run and mppt-test.")
@console.json_option
def command(paths: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Fit a model to measured sweeps, with no guess or bounds.

    SWEEP is a text file or workbook with an I-V curve, or with a matrix of Isc, Voc, Imp and Vmp over irradiance and
    temperature. Several are fitted jointly, as one module. -G, -T and --cells replace what a file states.

    \b
    Examples:
      pvemu refit sweep.csv --cells 36 -T 45 --plot fit.png
      pvemu refit sweep.csv --module "Kyocera Solar KC200GT" -G 850 -T 47 -o aged.json
      pvemu refit dawn.csv noon.csv -G 210 -G 980 -T 18 -T 52 -o module.json
      pvemu refit matrix.csv --module module.toml -o refitted.json
      pvemu refit shaded.csv --model measured -o shaded.json
    """
    result = refit_files(paths, show=not as_json, **options)
    if as_json:
        console.print_json(result)


def refit_files(
    paths: Sequence[str | Path],
    *,
    module: str | Path | Model | None = None,
    cells: int | None = None,
    technology: str | None = None,
    irradiance: Sequence[float] = (),
    temperature: Sequence[float] = (),
    model: str = "single",
    output: str | Path | None = None,
    plot: str | Path | None = None,
    show: bool = True,
    **options: Any,
) -> JsonObject:
    """All that the command does, giving back its JSON object. `options` are for `read_sweep` and `fit_sweep`."""
    reading = {name: options.pop(name, None) for name in SWEEP_OPTION_NAMES}
    written = [path for path in (output, plot) if path]
    _protect(paths, written)
    with console.progress("Fitting"):
        measurements = [_read(path, reading) for path in paths]
        measurements = _as_stated(measurements, irradiance, temperature, cells)
        if module is None and cells is None and technology is None:  # a PAN file is its own matrix's datasheet
            module = next((path for path in paths if Path(path).suffix.lower() == ".pan"), None)
        original = resolve_model(module) if isinstance(module, str | Path) else module
        first = measurements[0]
        if model == "measured":
            outcome = refits.as_measured(_only_sweep(measurements, original, options), to_save=bool(output))
        elif isinstance(first, Sweep) and len(measurements) == 1 and not (original or output):
            outcome = refits.fitted(first, model=model, **options)
        else:
            outcome = refits.refitted(
                original, *measurements, cells=cells, technology=technology, model=model, **options
            )
        if plot:
            from ...reports.plots.refit import plot_outcome

            plot_outcome(outcome, plot)
    if output and outcome.model:
        save_model(outcome.model, output)
    console.tell(outcome.notes, outcome.warnings)
    if show:
        print_outcome(outcome)
    for path in written:
        click.echo(f"Wrote {path}", err=True)
    return summary(outcome)


def _protect(paths: Sequence[str | Path], written: Sequence[str | Path]) -> None:
    for target in written:
        if any(is_same_file(path, target) for path in paths):
            raise InputError(f"Writing {target} would replace the measurement. Choose another name.")


def _read(path: str | Path, reading: Flags) -> Sweep | Matrix:
    """A matrix, unless a flag is one for sweeps, or what looks like a matrix is only the summary over a sweep."""
    if any(value is not None for name, value in reading.items() if name != "separator"):
        return read_sweep_with(path, reading)
    try:
        matrix = find_matrix(path, reading["separator"])
    except InputError as not_a_matrix:
        with suppress(InputError):
            return read_sweep_with(path, reading)
        raise not_a_matrix
    if matrix and len(matrix.irradiance) == 1:
        with suppress(InputError):
            return read_sweep_with(path, reading)
    return matrix or read_sweep_with(path, reading)


def _as_stated(
    measurements: Sequence[Sweep | Matrix], irradiance: Sequence[float], temperature: Sequence[float], cells: int | None
) -> list[Sweep | Matrix]:
    """With the flags in place of what the files state."""
    stated = list(measurements)
    sweeps = [(place, sweep) for place, sweep in enumerate(measurements) if isinstance(sweep, Sweep)]
    flags = {"irradiance": ("-G", irradiance), "temperature": ("-T", temperature)}
    for flag, values in flags.values():
        if values and not sweeps:
            raise InputError(f"A matrix states its own irradiance and temperature: leave out {flag}.")
        if len(values) not in (0, 1, len(sweeps)):
            each = f", or once for each of the {len(sweeps)} sweeps in their order" * (len(sweeps) > 1)
            raise InputError(f"{flag} was given {len(values)} times. Give it once{each}.")
    flags["cells"] = ("--cells", [cells] if cells else [])
    for number, (place, sweep) in enumerate(sweeps):
        given: Flags = {key: values[number % len(values)] for key, (_, values) in flags.items() if values}
        overruled = [
            f"{flags[key][0]} {value:g} replaces the file's {getattr(sweep, key):g}."
            for key, value in given.items()
            if getattr(sweep, key) not in (None, value)
        ]
        asked = f"give {' and '.join(flags[key][0] for key in given if key != 'cells')}."
        settled = (asked, *(f"give {flags[key][0]}." for key in given))  # a doubt ends with the flag that settles it
        warnings = tuple(warning for warning in sweep.warnings if not warning.endswith(settled))
        stated[place] = replace(sweep, notes=(*sweep.notes, *overruled), warnings=warnings, **given)
    return stated


def _only_sweep(measurements: Sequence[Sweep | Matrix], module: Model | None, options: Flags) -> Sweep:
    if len(measurements) > 1 or not isinstance(measurements[0], Sweep):
        raise InputError("--model measured emulates one sweep as it is: give just one, and no matrix.")
    if module or options.get("method", "auto") != "auto" or options.get("objective", "current") != "current":
        raise InputError("--model measured fits nothing: leave out --module, --method and --objective.")
    return measurements[0]
