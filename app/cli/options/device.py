"""The flags that choose a simulated device under test. They are eager, so that `help` needs no other flag."""

import click

from ..settings_help import explain_if_asked
from . import together
from .suggested import loads, plants, suggesting

device_options = together(
    click.option(
        "--load",
        metavar="LOAD",
        is_eager=True,
        callback=explain_if_asked,
        shell_complete=suggesting(loads),
        help="In simulation: perturb-observe (default), incremental-conductance, global-scan, resistor:OHMS, "
        "cv:VOLTS, cc:AMPS, open, FILE.c or FILE.py:CLASS. Settings follow a colon, as in global-scan:rate=20.",
    ),
    click.option(
        "--plant",
        metavar="PLANT",
        is_eager=True,
        callback=explain_if_asked,
        shell_complete=suggesting(plants),
        help="The converter that the load controls: buck, boost or inverter, as in buck:battery=12.4,load=5.",
    ),
)
