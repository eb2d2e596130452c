"""A forked child, such as a worker of a process pool, must keep no link, lock or pipe to the guard open."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

_finders: dict[object, Callable[[], Iterable[int]]] = {}


@contextmanager
def kept_from_forks(descriptors: Callable[[], Iterable[int]]) -> Iterator[None]:
    """A child that is forked during the block loses the file descriptors that this function gives at that moment."""
    _finders[key := object()] = descriptors
    try:
        yield
    finally:
        _finders.pop(key, None)


def _let_go() -> None:
    # They are replaced and not closed, since the objects that own them will close those numbers later.
    while _finders:
        with suppress(Exception), open(os.devnull, "r+b") as nothing:
            for descriptor in _finders.popitem()[1]():
                if descriptor >= 0:
                    os.dup2(nothing.fileno(), descriptor, inheritable=False)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go)
