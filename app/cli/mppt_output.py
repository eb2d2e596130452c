"""What `pvemu mppt-test` prints."""

import click

from ..bench.formats import duration_text, energy_text, percent_text
from ..bench.record import RowResult, TestResult
from .console import print_table


def print_test(test: TestResult) -> None:
    header = ["Row", "Available", "Drawn", "Efficiency", *["Peak found after"] * (test.kind == "shading")]
    print_table(header, map(_cells, test.rows))
    click.echo()
    for row in test.rows:
        if row.remark:
            click.echo(f"{row.name}. {row.remark}.")
    for label, value in test.figures.items():
        click.echo(f"{label:<22}{percent_text(value)}")
    click.echo(f"\n{test.verdict.upper()}. {test.verdict_text}\n{test.method[0]}\nReport: {test.report}")


def _cells(row: RowResult) -> list[str]:
    energies = energy_text(row.energy_available_Wh), energy_text(row.energy_drawn_Wh)
    cells = [row.name, *energies, percent_text(row.mppt_efficiency)]
    if row.peaks is not None:
        cells.append("never" if row.time_to_peak_s is None else duration_text(row.time_to_peak_s))
    return cells
