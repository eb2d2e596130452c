"""The `pv_bench` fixture. pytest imports this at every start, so it imports nothing of pvemu until a test asks."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from .api import Bench
    from .bench.setup.settings import Flags, FlagTable

DEFAULT_MODULE = "en50530:c-si:200:30"
_DOUBT = "pvemu_doubt"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("pvemu")
    group.addoption(
        "--pvemu-bench", metavar="FILE", help="Run pv_bench tests on the source that this bench file names."
    )
    group.addoption("--pvemu-out", metavar="DIR", help="Keep a run folder with a report for each pv_bench test.")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "pv_bench(module, load=..., ...): keywords for the pv_bench fixture's Bench")


@pytest.fixture
def pv_bench(request: pytest.FixtureRequest, _pv_bench_turn: None) -> Iterator[Bench]:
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
    finally:  # as properties they reach the summary from xdist's workers too, and the JUnit file
        request.node.user_properties += [(_DOUBT, doubt) for doubt in bench.score.doubts]


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    doubts = [
        f"{report.nodeid}: {text}"
        for reports in terminalreporter.stats.values()
        for report in reports
        if isinstance(report, pytest.TestReport) and report.when == "teardown"
        for name, text in report.user_properties
        if name == _DOUBT
    ]
    if doubts:
        terminalreporter.section("pvemu: figures in doubt", yellow=True, bold=True)
        for doubt in doubts:
            terminalreporter.line(doubt)


def _keywords(request: pytest.FixtureRequest) -> FlagTable:
    from ..emulator.errors import InputError
    from .bench.setup.markers import allowed_keywords

    path, in_file = _bench_file(request.config)
    markers = reversed(list(request.node.iter_markers("pv_bench")))
    try:
        keywords = allowed_keywords(
            [dict(zip(["module"], marker.args, strict=False), **marker.kwargs) for marker in markers], in_file
        )
    except InputError as error:
        raise pytest.UsageError(str(error)) from None
    if "module" not in in_file:
        keywords.setdefault("module", DEFAULT_MODULE)
    if out := request.config.getoption("--pvemu-out") or in_file.get("out"):
        keywords["out"] = _unused_folder(request.config.invocation_params.dir / out, request.node.name)
    return {**keywords, "bench_file": path}


def _bench_file(config: pytest.Config) -> tuple[Path | None, Flags]:
    from .bench.setup.bench_file import read_bench_file

    if not (given := config.getoption("--pvemu-bench")):
        return None, {}
    path = config.invocation_params.dir / given
    return path, read_bench_file(path)


@pytest.fixture
def _pv_bench_turn(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    """Under pytest-xdist, the workers take turns at a real source."""
    from filelock import FileLock

    from .bench.setup.markers import names_a_real_source

    is_worker = hasattr(request.config, "workerinput")
    if is_worker and names_a_real_source(_bench_file(request.config)[1]):
        with FileLock(tmp_path_factory.getbasetemp().parent / "pvemu-bench.lock"):  # the folder of all workers
            yield
    else:
        yield


def _unused_folder(parent: Path, test_name: str) -> Path:
    name = "".join(letter if letter.isalnum() else "_" for letter in test_name)[:80]
    folder, number = parent / name, 1
    while folder.exists():
        number += 1
        folder = parent / f"{name}_{number}"
    return folder
