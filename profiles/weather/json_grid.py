"""Weather in JSON, laid out as the same service's CSV would be: facts, a header, then rows."""

import json
import re
from collections.abc import Iterator

from ...emulator.errors import InputError
from ...emulator.readers.grid import Grid

_DEEPEST = 6
_MOST_VALUES = 10_000_000  # a list or object counts as five: each takes that much more memory


def is_json(grid: Grid) -> bool:
    return bool(re.match(r'\s*(\[\s*)?\{\s*"', _text(grid, 6)))


def grid_from_json(grid: Grid) -> Grid:
    """The largest table in its text: a list of records, or an object of columns, which may be keyed by time."""
    text = _text(grid, len(grid.rows))
    if text.count(",") + 4 * (text.count("{") + text.count("[")) > _MOST_VALUES:
        raise InputError(f"Its JSON has more than the limit of {_MOST_VALUES:,} values. Save it as CSV.")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        try:
            document = [json.loads(line) for line in text.splitlines() if line.strip()]
        except (ValueError, RecursionError):
            raise InputError(f"It starts as JSON but is not: {error}.") from None
    parts = list(_parts("", document, _DEEPEST))
    tables = [(key, columns) for key, part in parts if (columns := _columns(part))]
    if not tables:
        raise InputError("Its JSON holds no list of readings.")
    key, columns = max(tables, key=lambda table: sum(map(len, table[1].values())))
    facts: dict[str, str] = {}
    for name, value in parts:
        if not isinstance(value, dict | list) and not name[:1].isdigit():
            facts.setdefault(name, _cell(value))
    units = next((dict(part) for name, part in parts if name == f"{key}_units" and isinstance(part, dict)), {})
    units |= {name: part["units"] for name, part in parts if isinstance(part, dict) and "units" in part}
    header = [f"{name} ({_cell(units[name])})" if name in units else name for name in columns]
    rows = [list(map(_cell, row)) for row in zip(*columns.values(), strict=True)]
    return Grid([list(facts)[:200], list(facts.values())[:200], [], header, *rows])


def _text(grid: Grid, rows: int) -> str:
    lines = map(grid.raw, range(min(rows, len(grid.rows))))
    return "\n".join(line for line in lines if not line.startswith(("//", "#", "```")))


def _parts(key: str, value: object, depth: int) -> Iterator[tuple[str, object]]:
    yield key, value
    if isinstance(value, dict) and depth:
        for name, inner in value.items():
            yield from _parts(name, inner, depth - 1)


def _columns(part: object) -> dict[str, list[object]]:
    if isinstance(part, list) and part and all(isinstance(record, dict) for record in part):
        names = list(dict.fromkeys(name for record in part[:1000] for name in record))[:200]
        return {name: [record.get(name) for record in part] for name in names}
    if not isinstance(part, dict):
        return {}
    keyed = {name: value for name, value in list(part.items())[:200] if isinstance(value, dict) and len(value) > 2}
    keys = list(next(iter(keyed.values()), ()))
    if keys and all(key[:1].isdigit() for key in keys):
        return {name: [value.get(key) for key in keys] for name, value in keyed.items()} | {"time key": keys}
    lists = {name: value for name, value in part.items() if isinstance(value, list)}
    return lists if len(lists) > 1 and len(set(map(len, lists.values()))) == 1 else {}


def _cell(value: object) -> str:
    return "" if value is None or isinstance(value, dict | list) else str(value).strip()
