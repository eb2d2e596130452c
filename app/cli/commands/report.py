"""`pvemu report`."""

from pathlib import Path

import click

from ...reports import write_report
from ..console import progress

_EXAMPLES = """\b
Examples:
  pvemu report runs/overnight
  pvemu report runs/firmware-1.4 runs/firmware-1.5 -o comparison.html"""


@click.command(epilog=_EXAMPLES)
@click.argument("run_dirs", metavar="RUN_DIR...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Where to write the page.")
def command(run_dirs: tuple[Path, ...], output: Path | None) -> None:
    """Rebuild a run's report.html, also for a run that was cut short. Several runs give one comparison."""
    with progress("Writing the report"):
        path = write_report(run_dirs, output)
    click.echo(path)
