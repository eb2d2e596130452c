"""`pvemu fit`: a model from a datasheet."""

import os
import time

import click

from ....emulator.datasheets import Datasheet
from ....emulator.errors import InputError
from ....emulator.fits.datasheet import METHODS, fit_quietly
from ....emulator.models.module import Module
from ....emulator.writers.model_file import save_model
from ...bench.setup.modules import is_same_file, resolve_module
from ...bench.setup.settings import Flags
from .. import console
from ..fit_batch import fit_batch
from ..fit_output import print_fits, summary
from ..options import together
from ..options.separator import separator_option

_VALUE_FLAGS = (
    (("--voc",), "V", "Open-circuit voltage at STC."),
    (("--isc",), "A", "Short-circuit current at STC."),
    (("--vmp", "--vmpp"), "V", "Voltage at maximum power."),
    (("--imp", "--impp"), "A", "Current at maximum power."),
    (("--cells",), "N", "Cell count as printed; half-cut and shingled counts are recognised."),
    (("--technology",), "NAME", "c-si (or PERC, TOPCon, HJT, IBC), cdte, cigs or a-si."),
    (("--alpha-isc", "--alpha"), "%/K", 'Isc coefficient, or with a unit: "3.18 mA/K".'),
    (("--beta-voc", "--beta"), "%/K", 'Voc coefficient, or with a unit: "-123 mV/K".'),
    (("--gamma-pmp", "--gamma"), "%/K", "Pmp coefficient."),
    (("--noct",), "T[,VOC,ISC,VMP,IMP]", "Nominal operating cell temperature, and that row's points."),
    (("--low-light",), "%", "Efficiency at 200 W/m2 and 25 degC, as % of that at STC."),
    (("--bypass-diodes",), "N", "Bypass diodes in the module."),
    (("--breakdown",), "V", "Reverse breakdown voltage of one cell."),
    (("--name",), "TEXT", "The module's name."),
)
_ALSO_REPLACED = {"low_light": ("low_light_points", "matrix"), "technology": ("cell_design",)}

_value_options = together(
    *(
        click.option(*flags, flags[0][2:].replace("-", "_"), metavar=metavar, help=text)
        for flags, metavar, text in _VALUE_FLAGS
    )
)


@click.command("fit")
@click.argument("module", required=False)
@_value_options
@click.option("--method", type=click.Choice(METHODS), help="auto (the default) is exact; the rest are papers' methods.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="For pso and harmony.")
@click.option("--as-printed", is_flag=True, help="pso and harmony: the paper's objective, without dP/dV = 0.")
@click.option("--compare", is_flag=True, help="Set all methods side by side.")
@click.option("--batch", metavar="FILE|cec", help="Fit every row of a CSV or xlsx file, or the CEC library.")
@separator_option
@click.option("--plot", metavar="FILE", help="Draw curves and convergence (.png, .svg or .pdf).")
@click.option("-o", "--output", metavar="FILE", help="Save the model as JSON; with --batch, CSV or xlsx.")
@console.json_option
def command(
    module: str | None,
    method: str | None,
    seed: int,
    as_printed: bool,
    compare: bool,
    batch: str | None,
    separator: str | None,
    plot: str | None,
    output: str | None,
    as_json: bool,
    **flags: str | None,
) -> None:
    """Fit a model to a datasheet.

    MODULE is a datasheet file (TOML or JSON), a .PAN file, a model file or a name from the CEC library. Give values as
    flags in its place, or beside it to replace its own. Only the four points are required.

    \b
    Examples:
      pvemu fit "Kyocera Solar KC200GT" -o kc200gt.json
      pvemu fit --voc 32.9 --isc 8.21 --vmp 26.3 --imp 7.61 --beta-voc "-123 mV/K"
      pvemu fit module.toml --compare --plot methods.png
      pvemu fit --batch modules.xlsx -o fits.csv
    """
    values = {key: value for key, value in flags.items() if value is not None}
    if as_printed and not compare and method not in ("pso", "harmony"):
        raise InputError("--as-printed needs --method pso or --method harmony.")
    if separator is not None and batch is None:
        raise InputError("--separator is for the table of --batch.")
    if batch is not None:
        if module or values or compare or plot:
            raise InputError(
                "--batch takes its modules from the table: leave out MODULE, values, --compare and --plot."
            )
        fit_batch(batch, separator, method or "auto", seed, as_printed, output, as_json)
        return

    subject = _subject(module, values, refit=compare or method is not None)
    if module and output and is_same_file(module, output) and isinstance(resolve_module(module), Datasheet):
        raise InputError(f"-o {output} would replace the datasheet. Choose another name for the model.")
    chosen = method or "auto"
    seconds: dict[str, float] = {}
    fits = {chosen: subject} if isinstance(subject, Module) else {}
    if isinstance(subject, Datasheet):
        for name in METHODS if compare else (chosen,):
            start = time.perf_counter()
            fits[name] = fit_quietly(subject, name, seed, as_printed=as_printed and name in ("pso", "harmony"))
            seconds[name] = time.perf_counter() - start
    modules = list(fits.values())
    if plot:
        from ...reports.plots.fit import plot_fits

        plot_fits(modules, plot)
    if output:
        save_model(fits[chosen], output)
    _tell(modules)
    if as_json:
        methods = {name: {**summary(fit), "seconds": seconds[name]} for name, fit in fits.items()} if compare else None
        console.print_json(summary(fits[chosen]) | ({"methods": methods} if methods else {}))
    else:
        print_fits(modules, seconds)
    for path in filter(None, (output, plot)):
        click.echo(f"Wrote {path}", err=True)


def _subject(module: str | None, values: Flags, refit: bool) -> Datasheet | Module:
    """The datasheet to fit, or a stored model that is only to be shown."""
    if "noct" in values and len(parts := _noct_parts(values["noct"])) > 1:
        values = {**values, "noct": parts}
    if module is None:
        if not values:
            raise InputError("Give MODULE, or --voc, --isc, --vmp and --imp, or --batch. See `pvemu fit --help`.")
        return Datasheet(**values)
    if module.lower().endswith((".csv", ".tsv", ".xlsx")) and os.path.isfile(module):
        raise InputError(f"{module} is a table. Fit datasheets with --batch {module}, or a sweep with `pvemu refit`.")
    found = resolve_module(module)
    if isinstance(found, Module) and not (refit or values):
        return found
    sheet = found if isinstance(found, Datasheet) else getattr(found, "datasheet", None)
    if not isinstance(sheet, Datasheet):
        raise InputError(
            f"{module} holds no datasheet. Fit a sweep with `pvemu refit`; draw any model with `pvemu table`."
        )
    return _with_values(sheet, values) if values else sheet


def _with_values(sheet: Datasheet, values: Flags) -> Datasheet:
    """A flag also displaces whatever else the datasheet says on its subject."""
    displaced = {key for flag in values for key in _ALSO_REPLACED.get(flag, ())}
    kept = {key: value for key, value in sheet.to_dict().items() if key not in displaced}
    notes = [note for note in sheet.notes if not any(note.startswith(f"Took {flag} =") for flag in values)]
    return Datasheet.from_items({**kept, **values}.items(), notes)


def _noct_parts(text: str) -> list[str]:
    for parts in (text.split(";"), text.split(","), text.split()):
        if len(parts) == 5:
            return [part.strip(" ,") for part in parts]
    if text.count(",") > 1:
        raise InputError("--noct takes the temperature alone or five values: T,VOC,ISC,VMP,IMP.")
    return [text]


def _tell(modules: list[Module]) -> None:
    """What every fit says is told once; the rest carries its method's name."""

    def merged(texts: list[tuple[str, ...]]) -> list[str]:
        shared = [text for text in texts[0] if all(text in own for own in texts)]
        pairs = zip(modules, texts, strict=True)
        return shared + [f"{module.method}: {text}" for module, own in pairs for text in own if text not in shared]

    console.tell(merged([module.notes for module in modules]), merged([module.warnings for module in modules]))
