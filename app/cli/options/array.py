"""The flags that make an array of a module."""

import click

from . import together

# Each is None when not given.
array_options = together(
    click.option("--series", type=int, metavar="N", help="Modules in each string.  [default: 1]"),
    click.option("--parallel", type=int, metavar="N", help="Strings side by side.  [default: 1]"),
    click.option(
        "--shade",
        metavar="F,F,...",
        help="Fractions of the irradiance, 1 for full sun: one per module or one per bypass group. 0.3x4 repeats.",
    ),
    click.option("--bypass-diodes", type=int, metavar="N", help="In each module.  [default: usually 3]"),
)
