"""What an instrument's meters see over their aperture, the time for which one reading averages."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .output import Output
from .terminals import Terminals

_LONGEST_SLICE_S = 0.0025  # a quarter of a period of mains ripple
_GAUSS_NODE = (1 - 1 / math.sqrt(3)) / 2  # of a slice, from either end


class Means(NamedTuple):
    voltage: float  # V
    current: float  # A
    power: float  # W, the mean of v x i, which is not the product of the means


def present(terminals: Terminals) -> Means:
    """A reading with no aperture."""
    return Means(terminals.voltage, terminals.current, terminals.voltage * terminals.current)


def acquire(output: Output, spend: Callable[[float], None], aperture_s: float) -> Means:
    """Let the aperture pass, by `spend`, and give the means over it."""
    terminals = output.terminals
    if output.on and not output.load_integrates:
        return _sampled(terminals, spend, aperture_s)
    time_s, volt_seconds = terminals.integrated_s, terminals.volt_seconds
    charge_C, energy_J = terminals.charge_C, terminals.energy_J
    spend(aperture_s)
    left_out_s = aperture_s - (terminals.integrated_s - time_s)  # as after a trip
    return Means(
        (terminals.volt_seconds - volt_seconds + terminals.voltage * left_out_s) / aperture_s,
        (terminals.charge_C - charge_C + terminals.current * left_out_s) / aperture_s,
        (terminals.energy_J - energy_J) / aperture_s,
    )


def _sampled(terminals: Terminals, spend: Callable[[float], None], aperture_s: float) -> Means:
    """For a user's load that counts only its energy. Voltage and current are integrated by Gauss's two-point rule."""
    slices = math.ceil(aperture_s / _LONGEST_SLICE_S - 1e-9)
    edge_s = _GAUSS_NODE * aperture_s / slices
    middle_s = aperture_s / slices - 2 * edge_s
    before_J = terminals.energy_J
    volts = amps = 0.0
    for node in range(2 * slices):
        spend(middle_s if node % 2 else 2 * edge_s if node else edge_s)
        volts += terminals.voltage
        amps += terminals.current
    spend(edge_s)
    return Means(volts / (2 * slices), amps / (2 * slices), (terminals.energy_J - before_J) / aperture_s)


def as_shown(true: Means, voltage: float, current: float) -> Means:
    """The readings of meters that show these means: their errors carry over into the power."""
    return Means(voltage, current, voltage * current + true.power - true.voltage * true.current)
