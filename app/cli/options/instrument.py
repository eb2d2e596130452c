"""The flags that choose and set up a driver."""

from pathlib import Path

import click

from . import together


def _parse_settings(context: click.Context, _: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    settings = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not (key.strip() and equals):
            raise click.BadParameter(f"{pair!r} is not KEY=VALUE, as in --set baud=19200.")
        settings[key.strip().lower().replace("-", "_")] = value.strip()
    if isinstance(channel := context.params.get("channel"), int):
        settings["channel"] = str(channel)
    return settings


# The command receives `driver`, `channel` and `instrument_options`: a dict for `connect`, which includes the channel.
driver_options = together(
    click.option("--driver", metavar="NAME|FILE.toml", help="The driver, if the identity does not tell."),
    click.option(
        "--set",
        "instrument_options",
        metavar="KEY=VALUE",
        multiple=True,
        callback=_parse_settings,
        help="An option of the driver; `pvemu instruments list NAME` shows them.",
    ),
    click.option(
        "--channel", type=click.IntRange(1), metavar="N", is_eager=True, help="The output, if there are several."
    ),
)
instrument_options = together(
    driver_options,
    click.option("--wire-log", type=click.Path(path_type=Path), help="Add all traffic to the end of a file."),
)
