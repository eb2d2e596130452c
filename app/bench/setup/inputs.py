"""The `[[inputs]]` of a bench: checking their tables, and the flags that follow for each input."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from difflib import get_close_matches
from pathlib import Path

from ....emulator.errors import InputError, PvemuError
from ....profiles.options import ProfileOptions
from .arrays import ARRAY_KEYS
from .meter_settings import meter_options
from .settings import LIMIT_NAMES, SETTING_NAMES, Flags, FlagTable, driver_options, plainly_spelt, positive

SOLE_INPUT = "1"  # the name of the input of a bench that lists none
CONSTANT_LIGHT = ("irradiance", "temperature")
ONE_TO_A_BENCH = ("monitor",)  # given for the whole bench, these go with the first input alone
INPUT_KEYS = (
    *(name for name in SETTING_NAMES if name != "speed"),
    *ARRAY_KEYS,
    *(field.name for field in fields(ProfileOptions)),
    *("name", "channel", "module", "profile", *CONSTANT_LIGHT),
)
_MOST_INPUTS = 64  # each has a thread, and may have a guard process
_NAME = re.compile(r"\w([\w .+-]{0,38}[\w+-])?")  # it is part of a folder's name


def checked_tables(given: object, where: str) -> list[FlagTable]:
    """Plainly spelt, each with a name of its own. One without a name is called by its number."""
    if not (isinstance(given, list | tuple) and given and all(isinstance(table, Mapping) for table in given)):
        raise InputError(f"In {where}, inputs must be a list of tables: in TOML, one [[inputs]] for each input.")
    if len(given) > _MOST_INPUTS:
        raise InputError(f"In {where}, there are {len(given)} inputs, and a bench takes up to {_MOST_INPUTS}.")
    tables: list[FlagTable] = []
    for number, raw in enumerate(given, 1):
        table = {key: value for key, value in plainly_spelt(raw, where).items() if value is not None}
        name = table["name"] = checked_name(table.get("name", number))
        if any(name.casefold() == other["name"].casefold() for other in tables):
            raise InputError(f"In {where}, two inputs are called {name}. Give each a name of its own.")
        for key in sorted(table.keys() - set(INPUT_KEYS)):
            hint = "".join(f" Did you mean {close}?" for close in get_close_matches(key, INPUT_KEYS, n=1, cutoff=0.75))
            hint = hint or " What holds for the whole bench goes above the first [[inputs]], or beside `inputs`."
            raise InputError(f"In {where}, the input {name} cannot have the key {key}.{hint}")
        tables.append(table)
    return tables


def checked_name(name: object) -> str:
    if not _NAME.fullmatch(text := unicodedata.normalize("NFC", str(name))):
        raise InputError(f"{text!r:.60} cannot name an input. Use up to 40 letters, digits, spaces and hyphens.")
    return text


def each_input(flags: Flags) -> dict[str, FlagTable]:
    """All the flags of each input, by its name: its own laid over the bench's. Of two limits the lower holds."""
    shared = {key: value for key, value in flags.items() if key != "inputs"}
    tables = flags.get("inputs") or [{"name": SOLE_INPUT}]
    inputs: dict[str, FlagTable] = {}
    for table in tables:
        left_out = (*set_aside_by(table), *(ONE_TO_A_BENCH if inputs else ()))
        own = {key: value for key, value in shared.items() if key not in left_out} | table
        own["options"] = driver_options(shared) | driver_options(table)
        if "meter_set" in table:
            own["meter_set"] = meter_options(shared.get("meter_set")) | meter_options(table["meter_set"])
        own.pop("channel", None)
        with blamed_on(name := own.pop("name"), len(tables)):
            for limit in (limit for limit in LIMIT_NAMES if table.get(limit) is not None):
                own[limit] = min(
                    positive(each[limit], limit) for each in (shared, table) if each.get(limit) is not None
                )
        if len(tables) > 1 and own.get("wire_log") and "wire_log" not in table:
            log = Path(own["wire_log"])
            own["wire_log"] = log.with_name(f"{log.stem}-{name}{log.suffix}")
        inputs[name] = own
    _refuse_shared_load(inputs)
    return inputs


def set_aside_by(layer: Flags) -> tuple[str, ...]:
    """Constant light takes the place of a profile from further out, and the other way round."""
    if layer.get("profile") is not None:
        return CONSTANT_LIGHT
    return ("profile",) if any(layer.get(key) is not None for key in CONSTANT_LIGHT) else ()


@contextmanager
def blamed_on(name: str, count: int) -> Iterator[None]:
    """Where there are several inputs, an error of ours says which one it is about."""
    try:
        yield
    except PvemuError as error:
        if count > 1:
            blame(name, error)
        raise


def blame(name: str, error: BaseException) -> None:
    if isinstance(error, PvemuError) and not str(error).startswith(f"Input {name}: "):
        error.args = (f"Input {name}: {error}",)


def _refuse_shared_load(inputs: Mapping[str, Flags]) -> None:
    objects = [flags["load"] for flags in inputs.values() if not isinstance(flags.get("load"), str | None)]
    if len(set(map(id, objects))) < len(objects):
        raise InputError("One load object cannot track several inputs. Give each input an object of its own.")
