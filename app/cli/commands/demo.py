"""`pvemu demo`."""

from importlib.util import find_spec
from pathlib import Path

import click

from ....profiles import open_profile
from ...bench.setup.inputs import SOLE_INPUT
from ...bench.setup.modules import resolve_model
from ...bench.setup.settings import Settings
from ..console import json_option, progress, verbose_option
from ..emulate import Emulation, emulate
from ..options.run import out_option

MODULE = "Canadian Solar Inc. CS5P-220M"
WEATHER = "723170TYA.CSV"  # Greensboro, North Carolina: a TMY3 year that pvlib ships
DAY = "06-21"


@click.command(epilog="\b\nExample:\n  pvemu demo --out demo-run")
@out_option
@json_option
@verbose_option
def command(out: Path | None, as_json: bool, verbose: bool) -> None:
    """Run the whole job in simulation.

    It fits a module of the CEC library, replays a cloudy day of a TMY3 weather file, and scores a perturb-observe
    tracker on it.
    """
    pvlib = find_spec("pvlib")
    assert pvlib is not None and pvlib.origin is not None
    with progress("Fitting the module and reading the weather"):
        module = resolve_model(MODULE)
        weather = Path(pvlib.origin).parent / "data" / WEATHER
        profile = open_profile(weather, day=DAY, clouds=True, noct=getattr(module, "noct_temperature", None))
    flags = {"module": MODULE, "profile": f"pvlib's {WEATHER}", "day": DAY, "clouds": "True"}
    emulate(
        {SOLE_INPUT: Emulation(module, profile, Settings("sim:ideal"), flags)},
        out=out,
        as_json=as_json,
        verbose=verbose,
    )
