"""What `pvemu mppt-test` prints."""

import click

from ..bench.storage.record import RowResult, TestResult
from ..bench.words.formats import duration_text, efficiency_text, energy_text, parts_text, percent_text
from .console import print_table
from .inputs_output import print_rows_by_input
from .output_summary import output_summary

_MOST_DOUBTS = 3


def print_test(test: TestResult) -> None:
    if test.inputs:
        print_rows_by_input(test)
    if test.kind == "robustness":
        _print_criteria(test)
    else:
        _print_efficiencies(test)
    untold = [doubt for doubt in test.doubts if doubt not in test.verdict_text]
    for doubt in untold[:_MOST_DOUBTS]:
        click.echo(f"Doubt: {doubt}")
    if len(untold) > _MOST_DOUBTS:
        click.echo(f"The report has {len(untold) - _MOST_DOUBTS} more doubts.")
    click.echo(f"\n{test.verdict.upper()}. {test.verdict_text}\n{test.method[0]}\nReport: {test.report}")


def _print_criteria(test: TestResult) -> None:
    counts_restarts = any(row.restarts is not None for row in test.rows)
    cells = ([row.name, row.flag, row.verdict_text or "", *[str(row.restarts)] * counts_restarts] for row in test.rows)
    print_table(["Row", "Verdict", "", *["Restarts"] * counts_restarts], cells, left=3)


def _print_efficiencies(test: TestResult) -> None:
    with_verdicts = test.min_row_efficiency is not None or any(row.doubts for row in test.rows)
    header = ["Row", "Available", "Drawn", "Efficiency", *["Peak found after"] * (test.kind == "shading")]
    header += ["Conversion"] * (test.energy_delivered_Wh is not None) + ["Limiting"] * bool(test.limited_s)
    cells = (_cells(row) + _output_cells(row, test) + [row.flag] * with_verdicts for row in test.rows)
    print_table(header + [""] * with_verdicts, cells)
    click.echo()
    for row in test.rows:
        if row.remark:
            click.echo(f"{row.name}. {row.remark}.")
    for label, value in test.figures.items():
        click.echo(f"{label:<22}{efficiency_text(value, test.figure_uncertainties.get(label))}")
    if test.as_measured and "numerical" not in test.as_measured.uncertainty_parts:  # sim:ideal has no instruments
        basis = "from the instruments' replies alone" + ", with no time set apart for limiting" * bool(test.limited_s)
        click.echo(f"{'As measured':<22}{efficiency_text(*test.as_measured[:2])}, {basis}")
    measured = test.as_measured or test
    if measured.uncertainty_parts:
        click.echo(f"{'Its uncertainty':<22}{parts_text(measured.uncertainty_parts)}")
    click.echo(output_summary(test, 22), nl=False)
    if test.weights_note:
        click.echo(test.weights_note)


def _output_cells(row: RowResult, test: TestResult) -> list[str]:
    conversion = "" if row.conversion_efficiency is None else percent_text(row.conversion_efficiency)
    limiting = duration_text(row.limited_s) if row.limited_s else ""
    return [conversion] * (test.energy_delivered_Wh is not None) + [limiting] * bool(test.limited_s)


def _cells(row: RowResult) -> list[str]:
    energies = energy_text(row.energy_available_Wh), energy_text(row.energy_drawn_Wh)
    efficiency = "all limiting" if row.is_all_limiting else efficiency_text(row.mppt_efficiency, row.uncertainty)
    cells = [row.name, *energies, efficiency]
    if row.peaks is not None:
        cells.append("never" if row.time_to_peak_s is None else duration_text(row.time_to_peak_s))
    return cells
