"""Every driver: ours, other packages' and those described in a file."""

import difflib
from functools import cache
from importlib.metadata import entry_points

from ..emulator.errors import InputError
from .driver import Driver, Role

ENTRY_POINT_GROUP = "pvemu.drivers"


def all_drivers(role: Role | None = None) -> list[Driver]:
    return [driver for driver in (*built_in_drivers(), *_plug_ins()[0]) if role in (None, driver.role)]


def plug_in_problems() -> tuple[str, ...]:
    """Why drivers of other packages were left out."""
    return _plug_ins()[1]


def find_driver(name: str, role: Role | None = None) -> Driver:
    """By name, or from a supply's TOML file."""
    if name.lower().endswith(".toml"):
        from .supplies.described import driver_from_file

        found: Driver | None = driver_from_file(name)
    else:
        found = _named(name, built_in_drivers()) or _named(name, _plug_ins()[0])  # looking for plug-ins takes time
    if found is None:
        names = [driver.name for driver in all_drivers(role)]
        close = difflib.get_close_matches(name.lower(), names, 1)
        hint = f"Did you mean {close[0]}?" if close else f"There are: {', '.join(names)}."
        raise InputError(" ".join((f"There is no driver called {name!r}. {hint}", *plug_in_problems())))
    if role not in (None, found.role):
        raise InputError(f"The driver {found.name} is for a {found.role}, and a {role} is needed here.")
    return found


@cache
def built_in_drivers() -> tuple[Driver, ...]:
    from . import meters, sources, supplies, tracers

    return (*sources.DRIVERS, *supplies.DRIVERS, *tracers.DRIVERS, *meters.DRIVERS)


@cache
def _plug_ins() -> tuple[tuple[Driver, ...], tuple[str, ...]]:
    drivers: list[Driver] = []
    problems = []
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            driver = entry.load()
            if not isinstance(driver, Driver):
                raise TypeError("it is not a pvemu.drivers.Driver")
            if _named(driver.name, (*built_in_drivers(), *drivers)):
                raise ValueError(f"the name {driver.name} is taken")
            driver.matches("")
        except Exception as error:  # another package's fault must not take ours down
            problems.append(f"The driver {entry.name} ({entry.value}) was left out: {error}.")
        else:
            drivers.append(driver)
    return tuple(drivers), tuple(problems)


def _named(name: str, drivers: tuple[Driver, ...]) -> Driver | None:
    return next((driver for driver in drivers if driver.name.lower() == name.strip().lower()), None)
