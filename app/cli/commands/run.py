"""`pvemu run`."""

import math
from typing import Any

import click

from ....emulator.errors import InputError
from ....emulator.interfaces import Model, Profile, default_conditions
from ....profiles import ConstantProfile
from ...bench.setup.arrays import ARRAY_KEYS, ArraySettings
from ...bench.setup.inputs import blamed_on, each_input
from ...bench.setup.modules import resolve_model
from ...bench.setup.settings import FlagTable, Settings, positive
from ..console import progress
from ..emulate import Emulation, emulate
from ..options.profile import PROFILE_OPTION_NAMES, profile_from_options, profile_options
from ..options.run import run_flags, run_options, typed_names
from ..options.suggested import profiles, suggesting
from ..sections import SectionedCommand

_EXAMPLES = """\b
Examples:
  pvemu run module.toml --source sim -G 800 -T 45 --duration 60
  pvemu run module.toml --source sim --profile weather.epw --day 06-21 --clouds
  pvemu run module.toml --source sim --shade 1,0.6,0.3 --web
  pvemu run module.toml --source TCPIP::192.0.2.10::5025::SOCKET --max-voltage 50
  pvemu run module.toml --bench bench.toml --profile -"""


@click.command(cls=SectionedCommand, epilog=_EXAMPLES)
@click.argument("module", shell_complete=suggesting())
@click.option(
    "--profile",
    metavar="PROFILE",
    shell_complete=suggesting(profiles),
    help="A weather file, a built-in's name, or - for live lines on standard input.",
)
@click.option("-G", "--irradiance", type=float, metavar="W_M2", help="Constant irradiance.  [default: 1000]")
@click.option("-T", "--temperature", type=float, metavar="DEGC", help="Constant cell temperature.  [default: 25]")
@click.option("--duration", type=float, metavar="S", help="Stop after this much of the profile.")
@click.option("--web", is_flag=True, help="Serve a live page with sliders and an off button, on this computer only.")
@run_options
@profile_options
def command(**options: Any) -> None:
    """Make a source behave as MODULE: a datasheet file, a .PAN file, a model JSON or a CEC library name.

    The whole run is checked against the source and the limits before the output goes on, and the output goes off
    on every way out.
    """
    duration_s = math.inf if options["duration"] is None else positive(options["duration"], "duration")
    flags, inputs = each_input(run_flags(options)), {}
    live: dict[str, Profile] = {}
    for name, own in flags.items():
        with blamed_on(name, len(flags)):
            inputs[name] = _emulation(dict.fromkeys(options) | own, live)
    emulate(
        inputs, duration_s=duration_s, **{name: options[name] for name in ("out", "yes", "web", "as_json", "verbose")}
    )


def _emulation(options: FlagTable, live: dict[str, Profile]) -> Emulation:
    """`live` keeps the profile of standard input, which can be read only once."""
    settings = Settings.from_flags(options)
    with progress("Reading the module and the profile"):
        module = resolve_model(options["module"])
        profile = live.get(options["profile"]) or _profile(module, options)
    if options["profile"] == "-":
        live["-"] = profile
    shade_may_come = options["web"] or profile.shade_count > 0 or profile.corners(0.0) is None
    model = ArraySettings.from_flags(options).applied_to(module, force=shade_may_come)
    names = ("module", "profile", "irradiance", "temperature", "duration", *ARRAY_KEYS, *PROFILE_OPTION_NAMES)
    return Emulation(model, profile, settings, {name: str(options[name]) for name in names if _given(options[name])})


def _profile(module: Model, options: FlagTable) -> Profile:
    """Flags beat the bench file: -G on the command line sets the file's profile aside, and the other way round."""
    typed = typed_names(options)
    constants = {name: options[name] for name in ("irradiance", "temperature") if options[name] is not None}
    constants_typed, profile_typed = bool(typed & constants.keys()), "profile" in typed
    if options["profile"] is not None and constants and constants_typed == profile_typed:
        raise InputError("Give either --profile or -G and -T: a profile brings its own irradiance and temperature.")
    if options["profile"] is not None and not constants_typed:
        noct = getattr(module, "noct_temperature", None)
        return profile_from_options(options["profile"], options, noct=noct, seed=options["seed"])
    for name in sorted(typed.intersection(PROFILE_OPTION_NAMES)):
        raise InputError(f"--{name.replace('_', '-')} shapes a profile, and there is none. Add --profile.")
    options["profile"] = None
    profile = ConstantProfile(*default_conditions(module)._replace(**constants))
    if 0 < (irradiance := profile.conditions.irradiance) <= 2:
        profile.warnings = (
            f"{irradiance:g} W/m2 is almost dark. If you meant suns or kW/m2, give {irradiance * 1e3:g}.",
        )
    return profile


def _given(value: object) -> bool:
    return value is not None and value is not False
