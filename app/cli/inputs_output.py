"""What the commands print of each of several inputs."""

from collections.abc import Sequence

import click

from ..bench.storage.record import InputResult, InputTest, TestRecord
from ..bench.words.formats import efficiency_text, energy_text
from .console import print_table


def print_inputs(inputs: Sequence[InputResult]) -> None:
    header = ["Input", "Module", "Available", "Drawn", "Efficiency", "Late updates"]
    print_table(header, (_cells(each) for each in inputs))
    click.echo()


def print_rows_by_input(test: TestRecord) -> None:
    rows = [
        [row.name, *(efficiency_text(own.rows[at].mppt_efficiency, own.rows[at].uncertainty) for own in test.inputs)]
        for at, row in enumerate(test.rows)
    ]
    print_table(["Each input", *(own.name for own in test.inputs)], [*rows, ["Overall", *map(_stated, test.inputs)]])
    click.echo(f"\nTotal of {len(test.inputs)} inputs")


def _cells(result: InputResult) -> list[str]:
    energies = energy_text(result.energy_available_Wh), energy_text(result.energy_drawn_Wh)
    return [result.name, result.module, *energies, _stated(result), f"{result.late_updates:,} of {result.updates:,}"]


def _stated(figures: InputResult | InputTest) -> str:
    return efficiency_text(figures.mppt_efficiency, figures.uncertainty) + ", in doubt" * bool(figures.doubts)
