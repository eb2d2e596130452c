"""The `pv_bench` fixture. pytest imports this at every start, so it imports nothing of pvemu until a test asks."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from .api import Bench

DEFAULT_MODULE = "en50530:c-si:200:30"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("pvemu")
    group.addoption(
        "--pvemu-bench", metavar="FILE", help="Run pv_bench tests on the source that this bench file names."
    )
    group.addoption("--pvemu-out", metavar="DIR", help="Keep a run folder with a report for each pv_bench test.")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "pv_bench(module, load=..., ...): keywords for the pv_bench fixture's Bench")


@pytest.fixture
def pv_bench(request: pytest.FixtureRequest) -> Iterator[Bench]:
    """A Bench: simulated, or the one of --pvemu-bench. Its output goes off after the test, whatever happened."""
    from ..emulator.errors import OutputNotOff
    from .api import Bench

    keywords = _keywords(request)
    bench = Bench(**keywords)
    try:
        with bench:
            request.node.user_properties += [("pvemu_source", bench.identity), ("pvemu_module", bench.model.name)]
            yield bench
    except OutputNotOff as danger:
        request.session.shouldstop = str(danger)
        raise


def _keywords(request: pytest.FixtureRequest) -> dict[str, Any]:
    """The closest marker beats the bench file, but for the source, and can only tighten the file's limits."""
    from .bench.bench_file import read_bench_file
    from .bench.connect import is_simulated

    keywords: dict[str, Any] = {}
    for marker in reversed(list(request.node.iter_markers("pv_bench"))):
        keywords |= dict(zip(["module"], marker.args, strict=False), **marker.kwargs)
    start = request.config.invocation_params.dir
    path = request.config.getoption("--pvemu-bench")
    in_file = read_bench_file(start / path) if path else {}
    if "source" in in_file:
        keywords.pop("source", None)
    elif not is_simulated(keywords.get("source", "sim")):
        raise pytest.UsageError("A marker cannot name a real source. Put it in a bench file, and give --pvemu-bench.")
    if not is_simulated(in_file.get("source", "sim")):
        keywords.pop("load", None)  # the real device under test takes its place
    for limit in {"max_voltage", "max_current"} & in_file.keys() & keywords.keys():
        keywords[limit] = min(float(keywords[limit]), float(in_file[limit]))
    if "module" not in in_file:
        keywords.setdefault("module", DEFAULT_MODULE)
    if out := request.config.getoption("--pvemu-out") or in_file.get("out"):
        keywords["out"] = _unused_folder(start / out, request.node.name)
    return {"bench_file": path and os.fspath(start / path), **keywords}


def _unused_folder(parent: Path, test_name: str) -> Path:
    name = "".join(letter if letter.isalnum() else "_" for letter in test_name)[:80]
    folder, number = parent / name, 1
    while folder.exists():
        number += 1
        folder = parent / f"{name}_{number}"
    return folder
