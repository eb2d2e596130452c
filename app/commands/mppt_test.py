"""`pvemu mppt-test`."""

from typing import Any

import click

from ...emulator.errors import InputError
from ...emulator.interfaces import Model
from ...emulator.models.array import Array
from ...profiles.sequences import RAMP_TABLES
from ..array_options import build_array
from ..console import print_json, print_table
from ..formats import duration_text, energy_text, percent_text
from ..module_argument import resolve_model
from ..mppt.plans import dynamic_plan, shading_plan, static_plan
from ..mppt.rows import Plan
from ..mppt.runner import run_test
from ..run_options import run_options, settings_from
from ..runs.bench_file import ARRAY_KEYS
from ..runs.emulate import whereabouts
from ..runs.settings import positive

_EXAMPLES = """\b
Examples:
  pvemu mppt-test dynamic module.toml --source sim --quick --min-efficiency 0.97
  pvemu mppt-test static en50530:c-si:300:32 --source sim --vmp 26,32,38
  pvemu mppt-test shading module.toml --source sim --load global-scan
  pvemu mppt-test dynamic module.toml --bench bench.toml --out night --resume"""
_ONLY_FOR = {"levels": ("static",), "vmp": ("static",), "tables": ("dynamic",), "measure": ("static", "shading")}


@click.command(epilog=_EXAMPLES)
@click.argument("kind", type=click.Choice(["static", "dynamic", "shading"]), metavar="static|dynamic|shading")
@click.argument("module")
@click.option("--quick", is_flag=True, help="A short form, for daily use.")
@click.option("--min-efficiency", metavar="F", help="The pass mark, as 0.99 or 99%. Below it the exit status is 1.")
@click.option("--settle", type=float, metavar="S", help="The unscored wait before each row.")
@click.option("--measure", type=float, metavar="S", help="static, shading: how long each row is measured.")
@click.option("--levels", metavar="P,P,...", help="static: % of rated power.  [default: 5,10,20,25,30,50,75,100]")
@click.option("--vmp", metavar="V,V,...", help="static: MPP voltages.  [default: the module's]")
@click.option("--tables", metavar="NAME,...", help="dynamic: of low, high and startup.  [default: low,high]")
@click.option("--resume", is_flag=True, help="Go on with the broken-off test in --out.")
@run_options
def command(kind: str, **options: Any) -> None:
    """Score an MPPT controller on sequences modelled on EN 50530. No conformance is claimed.

    MODULE is as for `run`, or the standard's own generator: en50530:c-si:PMP:VMP or en50530:thin-film:PMP:VMP.
    """
    for name, kinds in _ONLY_FOR.items():
        if options[name] is not None and kind not in kinds:
            raise InputError(f"--{name} does not apply to the {kind} test. Leave it out.")
    settings, mark = settings_from(options), _pass_mark(options["min_efficiency"])
    wiring = {key: options[key] for key in ARRAY_KEYS}
    model = build_array(resolve_model(options["module"]), **wiring, force=kind == "shading")
    chosen = {name: options[name] for name in ("out", "resume", "yes")}
    run = run_test(_plan(kind, model, options), model, settings, min_efficiency=mark, **chosen)

    test = run.record["test"]
    if options["as_json"]:
        print_json({key: value for key, value in test.items() if key != "plan"} | whereabouts(run))
    else:
        _print_test(test, whereabouts(run)["report"])
    if test["verdict"] == "fail":
        click.get_current_context().exit(1)


def _plan(kind: str, model: Model, options: dict[str, Any]) -> Plan:
    settle_s = options["settle"] and positive(options["settle"], "settle")
    measure_s = None if options["measure"] is None else positive(options["measure"], "measure")
    if kind == "static":
        levels, voltages = ([positive(item, name) for item in _items(options[name])] for name in ("levels", "vmp"))
        return static_plan(model, levels, voltages, settle_s, measure_s, options["quick"])
    if kind == "dynamic":
        for table in (tables := _items(options["tables"])):
            if table not in RAMP_TABLES:
                raise InputError(f"There is no ramp table {table!r}. There are: {', '.join(RAMP_TABLES)}.")
        return dynamic_plan(model, tables, settle_s, options["quick"])
    assert isinstance(model, Array)
    return shading_plan(model, settle_s, measure_s, options["quick"])


def _items(text: str | None) -> list[str]:
    return list(dict.fromkeys((text or "").replace(",", " ").replace("%", " ").split()))


def _pass_mark(text: str | None) -> float | None:
    """A fraction. No efficiency exceeds 1, so a larger number can only be a percentage."""
    if text is None:
        return None
    number = 0.0 if text.strip() in ("0", "0.0") else positive(text.strip().removesuffix("%"), "min_efficiency")
    if number > 100:
        raise InputError(f"--min-efficiency is a fraction such as 0.99, or a percentage such as 99%, not {text}.")
    return number / 100 if "%" in text or number >= 2 else number


def _print_test(test: dict[str, Any], report: str) -> None:
    header = ["Row", "Available", "Drawn", "Efficiency", *["Peak found after"] * (test["kind"] == "shading")]
    lines = []
    for row in test["rows"]:
        energies = (energy_text(row[key]) for key in ("energy_available_Wh", "energy_drawn_Wh"))
        lines.append([row["name"], *energies, percent_text(row["mppt_efficiency"])])
        if "time_to_peak_s" in row:
            lines[-1].append("never" if row["time_to_peak_s"] is None else duration_text(row["time_to_peak_s"]))
    print_table(header, lines)
    click.echo()
    for remark in (f"{row['name']}. {row['remark']}." for row in test["rows"] if "remark" in row):
        click.echo(remark)
    for label, value in test["figures"].items():
        click.echo(f"{label:<22}{percent_text(value)}")
    click.echo(f"\n{test['verdict'].upper()}. {test['verdict_text']}\n{test['method'][0]}\nReport: {report}")
