"""`pvemu fit --batch`."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import click

from ...emulator.errors import InputError
from ...emulator.fits.datasheet.batch import fit_entries
from ...emulator.models.module import Module
from ...emulator.readers.datasheets.table import library_entries, read_entries
from ...emulator.writers.batch_report import batch_csv, write_batch
from ..bench.setup.modules import is_same_file
from . import console

_LISTED_ERRORS = 10


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """The collector would walk every module again and again, for a quarter of the time, and find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_cycle_collection()
def fit_batch(
    source: str, separator: str | None, method: str, seed: int, as_printed: bool, output: str | None, as_json: bool
) -> None:
    if as_json and not output:
        raise InputError("--batch with --json needs -o OUT.csv for the results.")
    if output and is_same_file(source, output):
        raise InputError(f"-o {output} would replace the table of datasheets. Choose another name.")
    if output and output.lower().endswith((".xls", ".ods", ".json")):
        raise InputError(f"The results of --batch are a table: end {output} in .csv or .xlsx.")
    with console.progress("Reading"):
        entries, warnings = (library_entries(), []) if source.lower() == "cec" else read_entries(source, separator)
    with console.progress("Fitting", len(entries)) as update:
        results = fit_entries(entries, method, seed, as_printed, lambda n: update(n, f"{n} of {len(entries)}"))
    if output:
        with console.progress("Writing"):
            write_batch(output, entries, results)
    else:
        click.echo(batch_csv(entries, results), nl=False)

    pairs = zip(entries, results, strict=True)
    errors = [f"{entry.place}: {result}" for entry, result in pairs if isinstance(result, InputError)]
    fitted = len(entries) - len(errors)
    doubtful = sum(isinstance(result, Module) and bool(result.warnings) for result in results)
    console.tell(warnings=warnings + errors[:_LISTED_ERRORS])
    if not fitted:
        raise InputError(f"None of the {len(entries)} modules could be fitted. The column `error` says why.")
    outcome = f"Fitted {fitted} of {len(entries)} modules, {doubtful} with warnings."
    click.echo(f"{outcome} Wrote {output}" if output else outcome, err=True)
    if as_json:
        console.print_json({"modules": len(entries), "fitted": fitted, "failed": len(errors), "doubtful": doubtful})
