"""Every call and command line that a release took is still taken. Optional things may be added."""

import json
import runpy
from itertools import takewhile
from pathlib import Path

import pytest

SURFACE = runpy.run_path(str(Path(__file__).with_name("surface.py")))


@pytest.fixture(scope="module")
def released(release):
    return json.loads((release / "surface.json").read_text(encoding="utf-8"))


def positional(parameters):
    return [text.partition("=")[0] for text in takewhile(lambda text: not text.startswith("*"), parameters)]


def defaults(parameters):
    """By name; the empty text where the parameter is required."""
    return dict(text.partition("=")[::2] for text in parameters if not text.startswith("*"))


def call_breaks(then, now):
    if positional(now)[: len(positional(then))] != positional(then):
        yield f"took {positional(then)} by position, and now takes {positional(now)}"
    old, new = defaults(then), defaults(now)
    for name, default in old.items():
        if name not in new:
            if not any(text.startswith("**") for text in now):
                yield f"lost the parameter {name}"
        elif default and not new[name]:
            yield f"now requires {name}"
        elif default not in ("", "...", "None") and new[name] not in (default, "...", "None"):
            yield f"changed the default of {name} from {default} to {new[name]}"
    yield from (f"requires the new parameter {name}" for name in new.keys() - old.keys() if not new[name])


def name_breaks(then, now):
    yield from call_breaks(then.get("parameters", []), now.get("parameters", []))
    for part in ("items", "bases", "attributes", "methods"):
        yield from (f"lost {name} from its {part}" for name in then.get(part, ()) if name not in now.get(part, ()))
    for name in then.get("methods", {}).keys() & now.get("methods", {}).keys():
        yield from (f"{name}() {text}" for text in call_breaks(then["methods"][name], now["methods"][name]))
    yield from (
        f"obliges subclasses to have {name}" for name in {*now.get("abstract", ())} - {*then.get("abstract", ())}
    )
    if now.get("tuple_fields", [])[: len(fields := then.get("tuple_fields", []))] != fields:
        yield f"no longer begins with the fields {fields}"


def flag_breaks(then, now):
    if now["required"] and not then["required"]:
        yield "is now required"
    if then["repeats"] and not now["repeats"]:
        yield "no longer repeats"
    if then.get("values") != now.get("values"):
        yield "takes another number of values"
    if now["choices"]:
        yield from (f"lost the choice {choice}" for choice in then["choices"] if choice not in now["choices"])


def command_breaks(then, now):
    old, new = (
        each["flags"] | {f"argument {n}": facts for n, facts in enumerate(each["arguments"], 1)} for each in (then, now)
    )
    for name in old:
        yield from (f"{name} {text}" for text in (flag_breaks(old[name], new[name]) if name in new else ["is gone"]))
    yield from (f"{name} is new and required" for name in new.keys() - old.keys() if new[name]["required"])


def all_breaks(then, now, breaks):
    return [f"{name}: {text}" for name in then for text in (breaks(then[name], now[name]) if name in now else ["gone"])]


def test_public_names_take_the_same_calls(released):
    assert all_breaks(released["names"], SURFACE["describe_names"](), name_breaks) == []


def test_commands_take_the_same_flags(released):
    assert all_breaks(released["commands"], SURFACE["describe_commands"](), command_breaks) == []


@pytest.mark.parametrize(
    ("now", "is_break"),
    [
        ("a b=1 * c=2", False),
        ("a b=1 d=0 * c=2 e=None", False),
        ("a=None b=1 c=2", False),
        ("a d=0 b=1 * c=2", True),
        ("x b=1 * c=2", True),
        ("a * b=1 c=2", True),
        ("a b * c=2", True),
        ("a b=5 * c=2", True),
        ("a b=1", True),
        ("a b=1 * c=2 d", True),
    ],
)
def test_a_break_is_told_from_an_addition(now, is_break):
    assert any(call_breaks(["a", "b=1", "*", "c=2"], now.split())) == is_break
