"""Describes the installed pvemu's public names and flags. As a script, it writes that to FOLDER/surface.json."""

import ast
import importlib
import inspect
import json
import sys
import textwrap
from pathlib import Path

import click

PACKAGES = ("pvemu.emulator", "pvemu.drivers", "pvemu.profiles", "pvemu.sim", "pvemu.app")
OPERATORS = ("__call__", "__enter__", "__exit__", "__iter__", "__len__", "__getitem__")


def public_names():
    names = {}

    def add(prefix, module):
        for name in module.__all__:
            value = names[f"{prefix}.{name}"] = getattr(module, name)
            if inspect.ismodule(value):
                add(f"{prefix}.{name}", value)

    for package in PACKAGES:
        add(package, importlib.import_module(package))
    return names


def describe_names():
    names = public_names()
    classes = {name: value for name, value in names.items() if inspect.isclass(value)}
    return {name: describe(value, classes) for name, value in names.items()}


def describe(value, public_classes):
    if inspect.isclass(value):
        return describe_class(value, public_classes)
    if callable(value):
        return {"parameters": parameters(value)}
    return {} if inspect.ismodule(value) else {"items": sorted(value)} if hasattr(value, "__iter__") else {}


def parameters(function):
    """Each as `name`, `name=DEFAULT`, `*args` or `**keywords`, with `*` before those that must be named."""
    texts = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(text.startswith("*") for text in texts):
            texts.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        plain = each.default is None or type(each.default) in (bool, int, float, str)
        default = "" if each.default is each.empty else f"={each.default!r}" if plain else "=..."
        texts.append(stars + each.name + default)
    return texts


def describe_class(cls, public_classes):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("pvemu.")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base), *set_on_self(base))}
    names = sorted(name for name in names if not name.startswith("_") or name in OPERATORS)
    methods = {name: method_parameters(cls, name) for name in names if is_method(getattr(cls, name, None))}
    is_protocol = getattr(cls, "_is_protocol", False)
    has_constructor = not is_protocol and any({"__init__", "__new__"} & vars(base).keys() for base in ours)
    return {
        "parameters": parameters(cls) if has_constructor else [],
        "bases": [name for name, base in public_classes.items() if base is not cls and issubclass(cls, base)]
        + [base.__name__ for base in cls.__mro__[:-1] if base.__module__ == "builtins"],
        "abstract": names if is_protocol else sorted(getattr(cls, "__abstractmethods__", ())),
        "tuple_fields": list(getattr(cls, "_fields", ())),
        "attributes": [name for name in names if name not in methods],
        "methods": methods,
    }


def is_method(member):
    return inspect.isfunction(member) or inspect.ismethod(member)


def method_parameters(cls, name):
    takes_self = inspect.isfunction(inspect.getattr_static(cls, name))
    return parameters(getattr(cls, name))[takes_self:]


def set_on_self(cls):
    tree = ast.parse(textwrap.dedent(inspect.getsource(cls)))
    stored = (node for node in ast.walk(tree) if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store))
    return {node.attr for node in stored if getattr(node.value, "id", None) == "self"}


def describe_commands(command=None, path="pvemu"):
    command = command or importlib.import_module("pvemu.app.cli").main
    context = click.Context(command, **command.context_settings)
    described = {path: {"arguments": [], "flags": {}}}
    for each in command.get_params(context):
        facts = {"required": each.required, "repeats": each.multiple or each.nargs == -1}
        facts["choices"] = list(getattr(each.type, "choices", ()))
        if isinstance(each, click.Argument):
            described[path]["arguments"].append(facts)
        else:
            facts["values"] = 0 if each.is_flag or each.count else each.nargs
            described[path]["flags"] |= dict.fromkeys(each.opts + each.secondary_opts, facts)
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        described |= describe_commands(command.get_command(context, name), f"{path} {name}")
    return described


def as_text(value, levels, indent=""):
    """JSON with one line for each entry of the first few levels."""
    if not (levels and value and isinstance(value, dict)):
        return json.dumps(value)
    inner = indent + " "
    lines = (f"{inner}{json.dumps(key)}: {as_text(item, levels - 1, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


if __name__ == "__main__":
    surface = {"names": describe_names(), "commands": describe_commands()}
    Path(sys.argv[1], "surface.json").write_text(as_text(surface, 4) + "\n", encoding="utf-8")
