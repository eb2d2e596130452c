"""The flag that every reader of tables takes."""

import click

separator_option = click.option(
    "--separator",
    metavar="MARK",
    help="What stands between a file's cells, if that is not found by itself: comma, semicolon, tab, space or a mark.",
)
