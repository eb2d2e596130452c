"""The flag that chooses a simulated controller's converter."""

import click

plant_option = click.option(
    "--plant",
    metavar="KIND[:KEY=VALUE,...]",
    help="In simulation, what the load controls: buck, boost or inverter, as in buck:battery=12.4,load=5.",
)
