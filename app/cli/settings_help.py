"""What `--load help` and `--plant help` print. The keys, units and defaults come from the simulator itself."""

import dataclasses
import math
from collections.abc import Iterable, Mapping

import click

from .console import print_table

_LOADS = """Loads, with settings after a colon, as in perturb-observe:rate=20,step=0.3 or cv:26,ripple=0.05

  perturb-observe, incremental-conductance, global-scan    the built-in trackers
  resistor:OHMS, cv:VOLTS, cc:AMPS, open                   passive loads
  FILE.py:CLASS                                            your own class, with step() or control()
  FILE.c, FILE.cpp, FILE.so, FILE.dll                      your own firmware; it also takes sources= and flags=
"""
_PLANTS = "Plants are buck, boost and inverter, with settings after a colon, as in buck:battery=12.4,load=5\n"
_MEANINGS = {
    "rate": "Steps, or calls, a second",
    "step": "Of a built-in tracker; by default 1 % of Voc",
    "noise": "Each sensor's standard deviation",
    "bits": "Of each sensor",
    "offset": "Of each sensor",
    "filter": "Time constant ahead of each sensor",
    "voltage_range": "Of the panel's sensor; by default from the module",
    "current_range": "Likewise",
    "output_voltage_range": "Of the output's sensor; by default from the battery",
    "output_current_range": "Likewise",
    "capacitance": "Across the input",
    "startup": "It starts above this open-circuit voltage",
    "ripple": "A sine on the panel's voltage",
    "ripple_hz": "Its frequency",
    "pause": "It opens the circuit for this long",
    "pause_every": "From one pause to the next; by default 10",
    "pause_at": "The first pause",
    "interval": "global-scan: between scans; by default 300",
    "points": "global-scan: steps in a scan; by default 40",
    "jump": "global-scan: a change that starts a scan; by default 0.25",
    "duty_max": "The highest duty",
    "pwm_bits": "The duty's resolution",
    "pwm_hz": "The switching frequency",
    "standby": "What the controller itself uses",
    "powered": "What feeds the controller",
    "brownout": "With powered=panel: it stops under this",
    "restart": "And restarts above this",
    "current_limit": "The controller's own limit, against which `limiting` is checked",
    "voltage_limit": "Likewise",
    "power_limit": "Likewise",
    "inductance": "Of the inductor",
    "ohms": "In series with it",
    "diode": "Lost while it does not rectify",
    "battery": "Open-circuit voltage; 48 for a boost",
    "battery_ohms": "Behind it",
    "capacity": "With one, the battery fills",
    "charge": "At the start",
    "load": "A DC load on the battery",
    "load_at": "When it starts",
    "load_for": "How long it lasts",
    "load_every": "How often it returns",
    "grid": "The ripple has twice this frequency",
    "grid_voltage": "RMS",
    "efficiency": "At any power",
}


def settings_in_brief() -> str:
    from ...sim.loads.text import SETTINGS
    from ...sim.plants.settings import SETTINGS_BY_OWNER

    of_plants = ["powered", *(key for ranges in SETTINGS_BY_OWNER.values() for key in ranges)]
    return (
        f"Settings of loads: {', '.join(SETTINGS)}. Of plants: {', '.join(of_plants)}. "
        "--load help and --plant help explain them."
    )


def explain_if_asked(context: click.Context, flag: click.Parameter, value: str | None) -> str | None:
    """The callback of --load and --plant."""
    if value != "help" or context.resilient_parsing:
        return value
    from ...sim.loads.converter import ConverterSettings
    from ...sim.loads.text import SETTINGS
    from ...sim.plants.settings import SETTINGS_BY_OWNER, PlantSettings

    if flag.name == "load":
        click.echo(_LOADS)
        _print_settings("Setting", [(key, each.unit) for key, each in SETTINGS.items()], ConverterSettings())
    else:
        click.echo(_PLANTS)
        for owner, ranges in SETTINGS_BY_OWNER.items():
            units = [(key, each.unit) for key, each in ranges.items()]
            _print_settings(owner, units + [("powered", "output or panel")] * ("standby" in ranges), PlantSettings())
            click.echo()
    context.exit()


def _print_settings(title: str, units: Iterable[tuple[str, str]], defaults: object) -> None:
    assert dataclasses.is_dataclass(defaults) and not isinstance(defaults, type)
    usual = dataclasses.asdict(defaults)
    rows = [(key, _default_text(usual, key), unit.partition(", such as")[0], _MEANINGS[key]) for key, unit in units]
    print_table((title, "Default", "In", "Meaning"), rows, left=4)


def _default_text(defaults: Mapping[str, object], key: str) -> str:
    value = defaults.get(key)
    return "" if value in (None, math.inf) else f"{value:g}" if isinstance(value, float) else str(value)
