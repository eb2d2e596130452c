"""Splits a program message into its commands and their parameters."""

import re
from collections.abc import Sequence
from functools import lru_cache

from .errors import ScpiError
from .headers import Command, resolve

Call = tuple[Command, Sequence[str]]
Parsed = tuple[Sequence[Call], tuple[int, str] | None]  # the calls, and the error that cut the message short

_TOKEN = re.compile(r"""[^"'(),;]+|[,;]|"[^"]*"|'[^']*'|\([^"'();]*\)|(.)""", re.DOTALL)
_LONGEST_CACHED = 200


def parse(instrument_class: type, message: str) -> Parsed:
    return (_parse_cached if len(message) <= _LONGEST_CACHED else _parse)(instrument_class, message)


def _parse(instrument_class: type, message: str) -> Parsed:
    calls: list[Call] = []
    path = ""
    try:
        if not message.isascii():
            raise ScpiError(-101)
        for unit in _split(message, ";"):
            if not (words := unit.split(None, 1)):
                continue
            found, path = resolve(instrument_class, path, words[0])
            parameters = words[1:]
            if parameters and not found.unsplit:
                parameters = _parameters(words[1])
            if len(parameters) < found.fewest:
                raise ScpiError(-109)
            if len(parameters) > found.most:
                raise ScpiError(-108)
            calls.append((found, parameters))
    except ScpiError as error:
        return calls, (error.code, error.text)
    return calls, None


_parse_cached = lru_cache(maxsize=512)(_parse)


def _parameters(text: str) -> list[str]:
    parameters = _split(text, ",")
    if " " in text or "\t" in text or "\r" in text:
        parameters = [parameter.strip() for parameter in parameters]
    if not all(parameters):
        raise ScpiError(-109)
    return parameters


def _split(text: str, separator: str) -> list[str]:
    """Split, but not inside quotes or parentheses."""
    if '"' not in text and "'" not in text and (separator == ";" or "(" not in text):
        return text.split(separator)
    parts, start = [], 0
    for token in _TOKEN.finditer(text):
        if token[1]:
            raise ScpiError(-171 if token[1] in "()" else -151)
        if token[0] == separator:
            parts.append(text[start : token.start()])
            start = token.end()
    return [*parts, text[start:]]
