"""`pvemu table`: a module's or an array's I-V table, as CSV and as a figure."""

import itertools
import math
from collections.abc import Sequence
from pathlib import Path

import click

from ....emulator.curves import Curve
from ....emulator.errors import InputError
from ....emulator.interfaces import default_conditions
from ....emulator.tables import Table
from ....emulator.writers.atomic import write_text
from ...bench.setup.arrays import ArraySettings
from ...bench.setup.modules import is_same_file, resolve_model
from ..console import tell
from ..options.array import array_options

_MOST_CURVES = 60
_EXAMPLES = """\b
Examples:
  pvemu table "Kyocera Solar KC200GT" -G 800 -T 45 -o table.csv
  pvemu table model.json -G 200,600,1000 --plot family.png
  pvemu table model.json --series 3 --shade 1,0.6,0.3 --plot shaded.png"""


def _numbers(_context: click.Context, _option: click.Parameter, texts: Sequence[str]) -> list[float]:
    try:
        values = [float(item) for text in texts for item in text.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)):
        raise click.BadParameter(f"{' '.join(texts)!r} is not a number, or numbers with commas between them.")
    return list(dict.fromkeys(values))


@click.command(epilog=_EXAMPLES)
@click.argument("module")
@click.option(
    "-G",
    "--irradiance",
    multiple=True,
    callback=_numbers,
    metavar="W_M2",
    help="In the module's plane.  [default: 1000, or a sweep's own]",
)
@click.option(
    "-T",
    "--temperature",
    multiple=True,
    callback=_numbers,
    metavar="DEGC",
    help="Of the cells.  [default: 25, or a sweep's own]",
)
@click.option("--points", default=128, show_default=True, metavar="N", help="Rows for each curve.")
@array_options
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write the CSV here, and not to standard output.",
)
@click.option("--plot", type=click.Path(path_type=Path), metavar="FILE", help="Draw I-V and P-V: .png, .svg or .pdf.")
def command(
    module: str,
    irradiance: list[float],
    temperature: list[float],
    points: int,
    output: Path | None,
    plot: Path | None,
    **array_flags: object,
) -> None:
    """Print the I-V table of MODULE as CSV, with its points where the curve bends.

    MODULE is a datasheet file, a .PAN file, a model JSON, a sweep or a name from the CEC library. Several -G or -T,
    repeated or with commas, give a family of curves, and two more columns say which curve a row is on.
    """
    if (count := max(len(irradiance), 1) * max(len(temperature), 1)) > _MOST_CURVES:
        raise InputError(f"That is {count} curves, and a family has {_MOST_CURVES} at most. Give fewer -G or -T.")
    if output is not None and plot is not None and output.resolve() == plot.resolve():
        raise InputError(f"The table and the plot would both go to {output}. Give them different names.")
    for path in (output, plot):
        if path is not None and is_same_file(module, path):
            raise InputError(f"{path} is the module's own file, and would be lost. Choose another name.")
    model = ArraySettings.from_flags(array_flags).applied_to(resolve_model(module))
    usual = default_conditions(model)
    irradiance, temperature = irradiance or [usual.irradiance], temperature or [usual.temperature]
    conditions = list(itertools.product(irradiance, temperature))
    curves = [model.curve(*condition) for condition in conditions]
    tables = [curve.table(points) for curve in curves]
    tell(getattr(model, "notes", ()), [*getattr(model, "warnings", ()), *_doubts(irradiance, curves, points)])

    if plot is not None:
        from ...reports.plots.curves import Member, curves_figure
        from ...reports.plots.style import save_figure

        family = [Member(*at, curve, table) for at, curve, table in zip(conditions, curves, tables, strict=True)]
        save_figure(curves_figure(model.name, family), plot)
    if output is None:
        click.echo(_csv(conditions, tables), nl=False)
    else:
        write_text(output, _csv(conditions, tables))


def _doubts(irradiances: Sequence[float], curves: Sequence[Curve], points: int) -> list[str]:
    doubts = []
    if 0 < (brightest := max(irradiances)) <= 2:
        doubts.append(
            f"-G is in W/m2, and {brightest:g} is nearly dark. If you meant suns or kW/m2, give {1000 * brightest:g}."
        )
    elif not any(curve.pmp > 0 for curve in curves):
        doubts.append("No light reaches the cells, so the table is all zeros.")
    if (peaks := max(len(curve.peaks) for curve in curves)) > 1 and points < 2 * peaks + 1:
        doubts.append(f"{points} points cannot show {peaks} peaks and the steps between them. Raise --points.")
    return doubts


def _csv(conditions: Sequence[tuple[float, float]], tables: Sequence[Table]) -> str:
    family = len(tables) > 1
    lines = ["voltage_V,current_A" + ",irradiance_W_m2,cell_temperature_C" * family]
    for (irradiance, temperature), table in zip(conditions, tables, strict=True):
        which = f",{irradiance:.12g},{temperature:.12g}" * family
        lines += (f"{volts:.12g},{amps:.12g}{which}" for volts, amps in zip(table.voltage, table.current, strict=True))
    return "\n".join(lines) + "\n"
