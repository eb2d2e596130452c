"""Reading and checking the TOML file that describes an SCPI supply."""

import difflib
import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass

from ...emulator.errors import InputError
from ..channel import Framing
from ..ratings import Ratings

FORMAT_VERSION = 1

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_REQUIRED = (
    "set_voltage",
    "set_current",
    "output_on",
    "output_off",
    "measure_voltage",
    "measure_current",
    "output_state",
)
_SINGLE = (*_REQUIRED, "set_ovp", "set_ocp", "regulation", "error")
_LISTS = ("setup", "tripped")
_QUERIES = ("measure_voltage", "measure_current", "output_state", "regulation", "error", "tripped")
_VALUES = {"set_voltage": "voltage", "set_ovp": "voltage", "set_current": "current", "set_ocp": "current"}
_LINE_ENDS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n"}


@dataclass(frozen=True)
class Description:
    name: str
    identity: str  # text that the answer to *IDN? must contain
    channels: tuple[int, ...]  # those that the ratings hold for; the first is the default
    ratings: Ratings
    voltage_step: float  # V
    current_step: float  # A
    min_current: float  # A
    commands: dict[str, tuple[str, ...]]  # empty where the supply has none
    cv_reply: str
    cc_reply: str
    framing: Framing
    follow_s: float


def fill(template: str, **values: str) -> str:
    return _PLACEHOLDER.sub(lambda match: values[match[1]], template)


def parse_description(text: str, origin: str) -> Description:
    try:
        return _description(_Table(tomllib.loads(text), ""))
    except (ValueError, RecursionError) as error:
        kind = "" if isinstance(error, InputError) else "this is not valid TOML: "
        raise InputError(f"{origin}: {kind}{str(error).rstrip('.')}. See docs/instruments.md for the form.") from error


def _description(top: "_Table") -> Description:
    if (version := top.values.get("format", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"it has format {version!r}, and this pvemu reads only format = {FORMAT_VERSION}")
    top.allow_only(("format", "name", "identity", "channels", "ratings", "commands", "replies", "link"))
    ratings = top.table("ratings", ("voltage", "current", "power", "voltage_step", "current_step", "min_current"))
    commands = top.table("commands", (*_SINGLE, *_LISTS))
    replies = top.table("replies", ("cv", "cc"))
    link = top.table("link", ("line_end", "baud", "timeout_s", "gap_s", "settle_s"))

    voltage, current = ratings.number("voltage", None, 0.1, 10_000), ratings.number("current", None, 0.001, 10_000)
    line_end = link.text("line_end", "LF").upper()
    if line_end not in _LINE_ENDS:
        raise InputError(f"link.line_end must be one of {', '.join(_LINE_ENDS)}")
    channels = top.values.get("channels", [1])
    if not (
        isinstance(channels, list) and channels and all(type(each) is int and 0 <= each < 1000 for each in channels)
    ):
        raise InputError("channels must be a list of whole numbers, such as [1, 2]")
    templates = {key: _templates(commands, key) for key in (*_SINGLE, *_LISTS)}
    if len(channels) > 1 and "{channel}" not in "".join(templates["output_off"]):
        raise InputError("with several channels, commands.output_off must name its own with {channel}")
    if templates["output_on"] == templates["output_off"]:
        raise InputError("commands.output_on and commands.output_off are the same")
    no_reply = None if templates["regulation"] else "-"
    identity = top.text("identity")
    return Description(
        name=_label(top.values.get("name", "")) or identity,
        identity=identity,
        channels=tuple(channels),
        ratings=Ratings(voltage, current, min(ratings.number("power", voltage * current, 0.001), voltage * current)),
        voltage_step=ratings.number("voltage_step", 0.01, 1e-6, voltage / 10),
        current_step=ratings.number("current_step", 0.001, 1e-7, current / 10),
        min_current=ratings.number("min_current", 0.0, 0.0, current / 10),
        commands=templates,
        cv_reply=replies.text("cv", no_reply),
        cc_reply=replies.text("cc", no_reply),
        framing=Framing(
            write_end=_LINE_ENDS[line_end],
            timeout_s=link.number("timeout_s", 2.0, 0.05, 600),
            gap_s=link.number("gap_s", 0.0, 0.0, 1.0),
            baud=round(link.number("baud", 9600, 50, 4_000_000)),
        ),
        follow_s=link.number("settle_s", 0.2, 0.0, 5.0),
    )


def _templates(commands: "_Table", key: str) -> tuple[str, ...]:
    where, given = f"commands.{key}", commands.values.get(key)
    if given is None and key not in _REQUIRED:
        return ()
    templates = [_line(each, where) for each in (given if key in _LISTS and isinstance(given, list) else [given])]
    value = _VALUES.get(key)
    for template in templates:
        names = set(_PLACEHOLDER.findall(template))
        if names - {"channel", value} or re.search("[{}]", _PLACEHOLDER.sub("", template)):
            allowed = f"{{channel}} and {{{value}}}" if value else "{channel}"
            raise InputError(f"{where} may hold only {allowed} in braces")
        if value and value not in names:
            raise InputError(f"{where} must hold {{{value}}}")
        if template.count("?") != (key in _QUERIES):
            raise InputError(f"{where} must be one query" if key in _QUERIES else f"{where} must not be a query")
    return tuple(templates)


def _label(value: object) -> str:
    """Text for people, in any script. It is never sent."""
    return " ".join("".join(each if each.isprintable() else " " for each in str(value)).split())


def _line(value: object, where: str) -> str:
    if value is None:
        raise InputError(f"{where} is missing")
    if not (isinstance(value, str) and value.strip() and value.isascii() and value.isprintable()):
        raise InputError(f"{where} must be one line of plain ASCII text, in quotes")
    return value.strip()


@dataclass(frozen=True)
class _Table:
    values: dict[str, object]
    prefix: str

    def allow_only(self, keys: Collection[str]) -> None:
        for key in self.values:
            if key not in keys:
                close = difflib.get_close_matches(key, keys, 1)
                hint = f"did you mean {close[0]}" if close else f"there are {', '.join(keys)}"
                raise InputError(f"{self.prefix + key!r} is not a known key ({hint})")

    def table(self, key: str, keys: Collection[str]) -> "_Table":
        if not isinstance(values := self.values.get(key, {}), dict):
            raise InputError(f"{key} must be a section, [{key}]")
        table = _Table(values, f"{key}.")
        table.allow_only(keys)
        return table

    def text(self, key: str, default: str | None = None) -> str:
        return _line(self.values.get(key, default), self.prefix + key)

    def number(self, key: str, default: float | None, low: float = 0.0, high: float = 1e9) -> float:
        if key not in self.values:
            if default is None:
                raise InputError(f"{self.prefix}{key} is missing")
            return default
        value = self.values[key]
        if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
            raise InputError(f"{self.prefix}{key} must be a number from {low:g} to {high:g}, without quotes or a unit")
        return float(value)
