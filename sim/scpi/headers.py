"""Maps headers, in any spelling that SCPI allows, to the methods that handle them."""

import inspect
import re
import sys
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple, TypeVar

from .errors import ScpiError
from .parameters import short_form

Handler = Callable[..., str | None]
_H = TypeVar("_H", bound=Handler)
_NODE = re.compile(r"(\[?):?([*A-Za-z0-9]+)(#?):?\]?")
_MAX_HEADER_LENGTH = 120


def command(*patterns: str, coupled: bool = False, unsplit: bool = False) -> Callable[[_H], _H]:
    """Marks a method as the handler of headers written as in a manual: `[SOURce#:]VOLTage[:LEVel]?`.

    The method takes the parameters as text, and its signature says how many there may be. `#` allows a numeric
    suffix, passed as the keyword `suffix` if it was sent. `<VOLTage|CURRent>` stands for either; a method with a
    keyword `node` is told the short form of the one sent, or else of its pattern's last required node.
    Coupled commands are checked together: see `ScpiInstrument.defer`. An unsplit one gets its parameters as one text.
    """

    def mark(method: _H) -> _H:
        vars(method)["scpi"] = (patterns, coupled, unsplit)
        return method

    return mark


class Command(NamedTuple):
    handler: Handler
    fewest: int  # parameters
    most: int
    coupled: bool
    unsplit: bool
    keywords: dict[str, int | str]


def _expression(pattern: str) -> re.Pattern[str]:
    expression = ""
    for optional, keyword, suffix in _NODE.findall(pattern):
        node = f":(?:{re.escape(keyword.upper())}|{re.escape(short_form(keyword))})" + (r"(\d*)" if suffix else "")
        expression += f"(?:{node})?" if optional else node
    return re.compile(expression + (r"\?" if pattern.endswith("?") else ""))


def _variants(pattern: str) -> list[tuple[str, str]]:
    """Each header that a pattern stands for, with the node that tells it from the others."""
    if either := re.search("<(.+)>", pattern):
        return [(pattern.replace(either[0], keyword), short_form(keyword)) for keyword in either[1].split("|")]
    required = [keyword for optional, keyword, _ in _NODE.findall(pattern) if not optional]
    return [(pattern, short_form(required[-1]))]


@cache
def _commands(instrument_class: type) -> list[tuple[re.Pattern[str], Command]]:
    """A subclass's patterns come first, and its methods replace those of the same name."""
    commands = []
    for base in instrument_class.__mro__:
        for name, method in vars(base).items():
            if not inspect.isfunction(method) or "scpi" not in vars(method):
                continue
            patterns, coupled, unsplit = vars(method)["scpi"]
            handler = getattr(instrument_class, name)
            parameters = list(inspect.signature(handler).parameters.values())[1:]
            positional = [p for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
            fewest = sum(p.default is p.empty for p in positional)
            most = sys.maxsize if any(p.kind is p.VAR_POSITIONAL for p in parameters) else len(positional)
            wants_node = any(p.name == "node" for p in parameters)
            for pattern, node in chain.from_iterable(map(_variants, patterns)):
                keywords: dict[str, int | str] = {"node": node} if wants_node else {}
                commands.append((_expression(pattern), Command(handler, fewest, most, coupled, unsplit, keywords)))
    return commands


@lru_cache(maxsize=2048)
def resolve(instrument_class: type, path: str, header: str) -> tuple[Command, str]:
    """The command that a header names below a path, and the path for the next header of the message."""
    if "?" in header[:-1]:
        raise ScpiError(-103)
    common = header.startswith(("*", ":*"))
    full = (header if header.startswith(":") else f":{header}" if common else f"{path}:{header}").upper()
    if len(full) <= _MAX_HEADER_LENGTH:
        for expression, found in _commands(instrument_class):
            if match := expression.fullmatch(full):
                digits = next(filter(None, match.groups()), None)
                keywords = found.keywords | {"suffix": int(digits)} if digits else found.keywords
                return found._replace(keywords=keywords), path if common else full.rpartition(":")[0]
    raise ScpiError(-113)
