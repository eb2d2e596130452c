"""What the shell offers when Tab is pressed after a flag."""

from collections.abc import Callable, Iterable

import click
from click.shell_completion import CompletionItem

Completer = Callable[[click.Context, click.Parameter, str], list[CompletionItem]]


def suggesting(words: Callable[[], Iterable[str]] = tuple) -> Completer:
    """The words that fit what is typed so far, or else files."""

    def complete(context: click.Context, flag: click.Parameter, typed: str) -> list[CompletionItem]:
        fitting = [CompletionItem(word) for word in words() if word.startswith(typed)]
        return fitting or [CompletionItem(typed, type="file")]

    return complete


def sources() -> list[str]:
    from ....sim import SOURCE_NAMES

    return ["sim", "sim:ideal", *(f"sim:{name}" for name in SOURCE_NAMES)]


def loads() -> list[str]:
    from ....sim.loads import TRACKER_NAMES

    return [*TRACKER_NAMES, "resistor:", "cv:", "cc:", "open", "help"]


def plants() -> list[str]:
    from ....sim.plants.settings import PLANT_NAMES

    return [*PLANT_NAMES, "help"]


def profiles() -> list[str]:
    from ....profiles.built_ins import BUILT_INS

    return list(BUILT_INS)
