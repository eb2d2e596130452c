"""Checks what a controller returned."""

import math
import numbers
import sys

from .contract import Drive
from .stage import Mode

_OFF = Drive()
_FAR_OVER = 2.0  # a duty beyond this is a percentage or a count; one just outside 0 to 1 is held at the limit


def as_drive(result: object) -> Drive:
    return _OFF if result is None else result if isinstance(result, Drive) else Drive(result)  # type: ignore[arg-type]


def command_in(drive: Drive) -> tuple[Mode, float]:
    """Raises ValueError, with the reason, if it cannot be obeyed."""
    if type(drive.duty) is float and 0 <= drive.duty <= 1 and drive.voltage is drive.current is None:
        return "duty", drive.duty
    levels: tuple[tuple[Mode, object], ...] = (
        ("duty", drive.duty),
        ("voltage", drive.voltage),
        ("current", drive.current),
    )
    given = [(mode, level) for mode, level in levels if level is not None]
    if not given:
        return "off", 0.0
    if len(given) > 1:
        raise ValueError("A Drive takes only one of duty, voltage and current.")
    mode, level = given[0]
    if type(level) is not float:
        is_number = isinstance(level, numbers.Real) and not isinstance(level, bool)
        level = float(level) if is_number and abs(level) <= sys.float_info.max else math.nan  # type: ignore[arg-type]
    if not math.isfinite(level):
        raise ValueError("It must return a duty cycle as a finite number, None for off, or a pvemu.sim.Drive.")
    if mode == "duty" and level > _FAR_OVER:
        raise ValueError(
            "A duty cycle runs from 0 to 1, so divide a count by its full scale. For a voltage, use Drive(voltage=...)."
        )
    return mode, max(level, 0.0)
