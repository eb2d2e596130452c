"""`pvemu profile`: what a run would replay, as CSV or a plot."""

import math
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from ....emulator.errors import InputError
from ....emulator.interfaces import Profile
from ....emulator.writers.atomic import atomic_file
from ....profiles import ConstantProfile, LoopedProfile, PointProfile
from ....profiles.daily import DailyProfile
from ....profiles.live import report_on_stderr
from ....profiles.live_lines import read_conditions
from ....profiles.native import header_line, native_text, row_line
from ....profiles.weather.record import span_text
from .. import console
from ..options.profile import profile_from_options, profile_options
from ..sections import SectionedCommand

_ENDLESS_S = 3600.0  # how much of a constant without a duration is shown
_MOST_REPEATED_ROWS = 3_000_000

_EPILOG = """\b
Built-ins, with their settings as they are by default:
  constant:irradiance=1000,temperature=25       add duration=S to end it
  steps:levels=200/400/600/800/1000,dwell=60
  ramp:low=100,high=1000,slope=10,dwell=10,cycles=1
  clouds:irradiance=600,duration=3600
  clear-day:latitude=45,longitude=0,date=06-21
  cloudy-day:latitude=45,longitude=0,date=06-21,clearness=0.7
  en50530-low, en50530-high, en50530-startup

\b
Examples:
  pvemu profile site.epw --day 06-21 --tilt 30 --plot day.png
  pvemu profile logger.xlsx --day 2024-05-03 --window 10:00-14:00 -o noon.csv
  pvemu profile tmy3.csv --day 07-04 --clouds --seed 3 -o cloudy.csv
  pvemu profile ramp:low=300,high=1000,slope=50"""


@click.command(cls=SectionedCommand, epilog=_EPILOG)
@click.argument("text", metavar="PROFILE")
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Write the CSV here.")
@click.option("--plot", type=click.Path(path_type=Path), metavar="FILE", help="Draw it: .png, .svg or .pdf.")
@profile_options
@click.option("--seed", type=int, default=0, metavar="N", help="Another number gives other clouds.")
def command(text: str, output: Path | None, plot: Path | None, seed: int, **options: object) -> None:
    """Turn weather into irradiance and cell temperature, as a run would replay it.

    PROFILE is a weather file (TMY3, EPW, PVGIS, NSRDB, a logger's CSV or workbook, ...), a built-in, or - to record
    live lines from standard input. The CSV goes to standard output unless -o or --plot is given, and is itself a
    PROFILE. Notes on what was understood go to standard error.
    """
    if text == "-":
        if output or plot:
            raise InputError("Live lines are printed as they come. Save them with > FILE, and plot that file.")
        _print(_recorded_lines())
        return
    with console.progress(f"Reading {text}"):
        profile = profile_from_options(text, options, seed=seed)
        points, times = _as_points(profile)
    console.tell(profile.notes, profile.warnings)
    energy = (
        f"{points.irradiation / 1000:.5g} kWh/m2" if points.irradiation > 5e4 else f"{points.irradiation:.5g} Wh/m2"
    )
    summary = [f"It lasts {span_text(points.duration_s)} and brings {energy}"]
    summary.append(f"at up to {points.irradiance.max():.0f} W/m2")
    summary.append(f"with cells from {points.temperature.min():.0f} to {points.temperature.max():.0f} degC")
    console.tell([", ".join(summary) + (f"; all that {times} times." if times > 1 else ".")])
    if math.isinf(profile.duration_s):
        console.tell(["It goes on for ever; only that much is shown."])
    if plot:
        from ...reports.plots.profile import plot_profile

        with console.progress(f"Drawing {plot}"):
            plot_profile(points, plot)
    if output:
        with console.progress(f"Writing {output}"), atomic_file(output) as file:
            file.writelines(piece.encode("ascii") for piece in native_text(points, times))
    elif not plot:
        _print(native_text(points, times))


def _as_points(profile: Profile) -> tuple[PointProfile, int]:
    """One pass of the profile, and how many to write."""
    times = 1
    if isinstance(profile, LoopedProfile):
        times = 1 if math.isinf(profile.times) else int(profile.times)
        profile = profile.profile
    if isinstance(profile, ConstantProfile):
        end_s = profile.duration_s if math.isfinite(profile.duration_s) else _ENDLESS_S
        profile = PointProfile([0, end_s], *profile.conditions[:2], name=profile.name)
    if isinstance(profile, DailyProfile):
        profile = profile.whole()
    assert isinstance(profile, PointProfile)
    if times > 1 and times * profile.time_s.size > _MOST_REPEATED_ROWS:
        raise InputError(
            f"That would be over {_MOST_REPEATED_ROWS:,} rows. Write it once, and give --repeat to the run."
        )
    return profile, times


def _recorded_lines() -> Iterator[str]:
    """Each value holds until the next comes, as it would in a run."""
    start_s, last = None, None
    for irradiance, temperature, shade in read_conditions(sys.stdin, report_on_stderr):
        values = [irradiance, temperature, *(shade or ())]
        if start_s is None:
            start_s = time.monotonic()
            yield header_line(len(values) - 2)
        time_s = round(time.monotonic() - start_s, 3) if last else 0.0
        if last and len(values) != len(last):
            raise InputError("To record shade, give it from the first line on.")
        yield (row_line([time_s, *last]) if last else "") + row_line([time_s, *values])
        last = values


def _print(pieces: Iterable[str]) -> None:
    for piece in pieces:
        click.echo(piece, nl=False)
