"""What wires the parts together: the command line, Bench, reports, the live page and the pytest plugin."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .bench import Bench

__all__ = ["Bench"]


def __getattr__(name: str) -> object:
    # On demand, because pytest imports this package at every start, and `pvemu --help` does too.
    if name == "Bench":
        from .bench import Bench

        return Bench
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
