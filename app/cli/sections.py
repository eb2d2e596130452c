"""Help for the commands that have too many flags for one list."""

import click

from .settings_help import settings_in_brief

# A flag that stands in no section is listed first, as one of the command's own.
_SECTIONS = {
    "Source and limits": ("source", "bench", "max_voltage", "max_current", "yes"),
    "Simulated device under test": ("load", "plant", "seed"),
    "Array": ("series", "parallel", "shade", "bypass_diodes"),
    "Timing": ("tracker_rate", "rate", "speed"),
    "The rest of the bench": ("wiring", "dark_sweep", "meter", "meter_set", "monitor"),
    "Driver": ("driver", "instrument_options", "channel", "wire_log"),
    "Which part of the weather": ("day", "days", "window", "loop", "repeat", "clouds", "max_gap", "live_timeout"),
    "The module's place and heat": (
        *("tilt", "azimuth", "albedo", "latitude", "longitude", "tz"),
        *("thermal_model", "noct", "thermal_lag", "air_temperature"),
    ),
    "Reading a weather file, where it does not say": (
        *("sheet", "separator", "step", "time_column", "date_order", "stamps", "stamp_tz"),
        *("irradiance_column", "irradiance_unit", "air_temperature_column", "module_temperature_column"),
        *("temperature_unit", "wind_column", "wind_unit"),
    ),
    "Output": ("out", "output", "plot", "as_json", "junit", "verbose"),
}


class SectionedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        flags = [flag for flag in self.get_params(ctx) if isinstance(flag, click.Option)]
        records = {str(flag.name): record for flag in flags if (record := flag.get_help_record(ctx))}
        placed = {name for names in _SECTIONS.values() for name in names}
        sections = {"Options": tuple(name for name in records if name not in placed), **_SECTIONS}
        if "load" not in records:  # then the seed is the clouds' alone
            sections["Options"] += sections.pop("Simulated device under test")
        for title, names in sections.items():
            if own := [records[name] for name in names if name in records]:
                with formatter.section(title):
                    formatter.write_dl(own, col_max=26)
                    if "load" in names and "load" in records:
                        formatter.write_paragraph()
                        formatter.write_text(settings_in_brief())
