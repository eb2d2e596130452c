"""The door for Python programs. It prints nothing, and adds the report to what the layers below leave."""

import os
from collections.abc import Iterable
from pathlib import Path
from warnings import warn

from ..emulator.errors import PvemuWarning
from ..emulator.interfaces import Model
from .bench.bench import BareBench
from .bench.connect import GUARDS_WORD
from .bench.setup.flags import keyword_flags
from .bench.storage.record import TestResult
from .bench.view import View
from .mppt.request import TEST_KEYWORDS, TestRequest
from .mppt.runner import run_test


class SilentView(View):
    def tell(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        """A guard's word is told only once, so it must not wait in the report."""
        for word in (warning for warning in warnings if GUARDS_WORD in warning):
            warn(word, PvemuWarning, stacklevel=2)

    def write_report(self, folder: Path) -> None:
        from .reports import write_report  # matplotlib is slow to import

        write_report([folder])


class Bench(BareBench):
    """A source that behaves as a module for the length of a `with` block.

        with Bench(module, source="sim", max_voltage=50) as bench:
            bench.set(irradiance=800, temperature=45)
            bench.wait(10)
            print(bench.wait(30).mppt_efficiency)

    `module` is a Model, or what the command line takes as MODULE. The other keywords are the flags of `pvemu run`:
    driver, channel, options, load, plant, max_voltage [V], max_current [A], rate [Hz], speed, seed, wire_log, series,
    parallel, shade, bypass_diodes, monitor and out. Values not given come from `bench_file`, if there is one.
    `inputs` lists several inputs, as [[inputs]] does in that file; `bench.inputs[name]` is then one of them.

    The output goes on at the first `set`, `wait` or `play`, without asking, and off when the block ends in any way.
    A real source is kept updated and watched between calls; in simulation, time passes only inside `wait` and `play`.
    """

    _view = SilentView()


def mppt_test(
    kind: str,
    module: Model | str | os.PathLike[str] | None = None,
    source: str | None = None,
    *,
    bench_file: str | os.PathLike[str] | None = None,
    **flags: object,
) -> TestResult:
    """Run `pvemu mppt-test KIND MODULE`, and return what its `--json` prints, as attributes.

        result = mppt_test("static", "module.toml", source="sim", quick=True, min_efficiency=0.99)
        assert result.verdict == "pass", result.verdict_text

    The keywords are the command's flags, with underscores; lists such as `levels` may be lists. Values not given come
    from `bench_file`, if there is one. A missed pass mark raises nothing. A real output goes on without asking.
    """
    bench_file = bench_file or _path_or_none(flags.pop("bench", None))  # the flag's own name
    given = keyword_flags("mppt_test", TEST_KEYWORDS, bench_file, dict(flags, module=module, source=source))
    return run_test(TestRequest.for_each_input(kind, given), SilentView())


def _path_or_none(value: object) -> str | None:
    return None if value is None else str(value)
