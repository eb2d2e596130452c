"""The one place that turns the record's classes into JSON and back. A new field needs only its type and a default."""

import dataclasses
from collections.abc import Callable, Mapping
from types import UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

from ....emulator.json_object import JsonObject

Record = TypeVar("Record")


def optional(empty: Callable[[], object] = lambda: None, *, written_with: str | None = None) -> Any:
    """A field that JSON leaves out while it is empty, or while the field `written_with` is."""
    return dataclasses.field(default_factory=empty, metadata={"written_with": written_with})


def to_json(record: object) -> JsonObject:
    """A dataclass or a named tuple as an object, with every part of it turned likewise."""
    if isinstance(record, tuple):
        return {name: _plain(value) for name, value in record._asdict().items()}  # type: ignore[attr-defined]
    assert dataclasses.is_dataclass(record)
    return {
        field.name: _plain(getattr(record, field.name))
        for field in dataclasses.fields(record)
        if _is_written(record, field.name, field.metadata)
    }


def from_json(kind: type[Record], values: Mapping[str, object]) -> Record:
    """Unknown keys are passed over. TypeError if a key that is needed is missing, or has another shape."""
    if not isinstance(values, Mapping):
        raise TypeError(f"{values!r:.40} stands where a {kind.__name__} should")
    hints = get_type_hints(kind)
    return kind(**{name: _typed(hints[name], value) for name, value in values.items() if name in hints})


def _is_written(record: object, name: str, metadata: Mapping[str, str | None]) -> bool:
    if "written_with" not in metadata:
        return True
    return getattr(record, metadata["written_with"] or name) not in (None, {}, [])


def _is_record(kind: object) -> bool:
    return isinstance(kind, type) and (dataclasses.is_dataclass(kind) or hasattr(kind, "_fields"))


def _plain(value: object) -> object:
    if _is_record(type(value)):
        return to_json(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _typed(hint: Any, value: Any) -> object:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        lists = [kind for kind in arguments if get_origin(kind) is list and isinstance(value, list)]
        return None if value is None else _typed([*lists, *arguments][0], value)
    if _is_record(hint):
        return from_json(hint, value)
    if origin in (list, tuple):
        return origin(_typed(arguments[0], item) for item in value)
    if origin is dict:
        return {key: _typed(arguments[1], item) for key, item in dict(value).items()}
    return value
