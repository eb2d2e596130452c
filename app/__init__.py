"""What wires the parts together: the command line, Bench, MPPT tests, reports, the live page and the pytest plugin."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import Bench, mppt_test

__all__ = ["Bench", "mppt_test"]


def __getattr__(name: str) -> object:
    # On demand, because pytest imports this package at every start, and `pvemu --help` does too.
    if name in __all__:
        from . import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
