"""`pvemu mppt-test`."""

import click

from ...bench.storage.record_json import to_json
from ...mppt.request import KINDS, TestRequest
from ...mppt.runner import run_test
from ..console import print_json
from ..mppt_output import print_test
from ..options.run import run_flags, run_options
from ..options.suggested import suggesting
from ..sections import SectionedCommand
from ..terminal import TerminalView

_EXAMPLES = """\b
Examples:
  pvemu mppt-test dynamic module.toml --source sim --quick --min-efficiency 0.97
  pvemu mppt-test static en50530:c-si:300:32 --source sim --vmp 26,32,38
  pvemu mppt-test shading module.toml --source sim --load global-scan
  pvemu mppt-test robustness module.toml --source sim:ideal --load firmware.c --plant buck:battery=12.8
  pvemu mppt-test dynamic module.toml --bench bench.toml --out night --resume"""
_EXIT_STATUS = {"fail": 1, "inconclusive": 4}


@click.command(cls=SectionedCommand, epilog=_EXAMPLES)
@click.argument("kind", type=click.Choice(KINDS), metavar="|".join(KINDS))
@click.argument("module", shell_complete=suggesting())
@click.option("--quick", is_flag=True, help="A short form, for daily use.")
@click.option("--min-efficiency", metavar="F", help="The pass mark, as 0.99 or 99%. Below it the exit status is 1.")
@click.option("--min-row-efficiency", metavar="F", help="A pass mark that every row must reach.")
@click.option("--junit", metavar="FILE", help="Write the verdicts as JUnit XML, for a CI server.")
@click.option("--settle", type=float, metavar="S", help="The unscored wait before each row.")
@click.option("--measure", type=float, metavar="S", help="static, shading: how long each row is measured.")
@click.option("--levels", metavar="P,P,...", help="static: % of rated power.  [default: 5,10,20,25,30,50,75,100]")
@click.option("--vmp", metavar="V,V,...", help="static: MPP voltages.  [default: the module's]")
@click.option("--tables", metavar="NAME,...", help="dynamic: of low, high and startup.  [default: low,high]")
@click.option("--within", type=float, metavar="S", help="robustness: the time allowed to recover.  [default: 30]")
@click.option("--night", type=float, metavar="S", help="robustness: the night's length.  [default: 3600; quick: 300]")
@click.option("--battery", type=float, metavar="V", help="robustness: a real buck's battery, for the row of hot cells.")
@click.option("--resume", is_flag=True, help="Go on with the broken-off test in --out.")
@run_options
def command(kind: str, yes: bool, as_json: bool, verbose: bool, **options: object) -> None:
    """Score an MPPT controller on sequences modelled on EN 50530. No conformance is claimed.

    MODULE is as for `run`, or the standard's own generator: en50530:c-si:PMP:VMP or en50530:thin-film:PMP:VMP.
    """
    result = run_test(TestRequest.for_each_input(kind, run_flags(options)), TerminalView(yes, verbose))
    if as_json:
        print_json(to_json(result))
    else:
        print_test(result)
    click.get_current_context().exit(_EXIT_STATUS.get(result.verdict, 0))
