"""A test's finished rows, and its verdict so far. A row is finished once every input has measured it."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...emulator.control.metered_score import doubts_on_conversion
from ...emulator.control.score import Score
from ...emulator.errors import InputError
from ..bench.rig import Rig
from ..bench.storage.record import Figures, InputTest, RowFacts, RowResult, Verdict
from ..bench.totals import attributed, total_score
from .request import TestRequest
from .resume import EarlierParts
from .verdict import judge

_TOTALS = (
    "All inputs play each row at the same time. A row's figure is the energy drawn from all of them over the energy "
    "that all offered, and the verdict is on these totals. A doubt about any input stands against it."
)

_SEVERITY: dict[Verdict | None, int] = {"pass": 0, "inconclusive": 1, "fail": 2}


class Ledger:
    """Keeps `test` in the rig's records up to date. Each input's thread enters its own rows, and waits for no other."""

    def __init__(self, rig: Rig, requests: Mapping[str, TestRequest], earlier: EarlierParts | None) -> None:
        _check_in_step(requests)
        self._rig, self._requests = rig, requests
        self._totals = list(earlier.rows) if earlier else []
        self._rows = {name: list(earlier.inputs[name].rows) if earlier else [] for name in requests}
        self._scores: dict[int, dict[str, Score]] = {}  # of rows that not every input has finished
        self._entering = threading.Lock()
        self._judge()

    def enter(self, name: str, row: RowResult, score: Score) -> None:
        with self._entering:
            index = len(self._rows[name])
            self._rows[name].append(row)
            self._scores.setdefault(index, {})[name] = score
            if len(self._scores[index]) == len(self._rows):
                rows, scores = {name: rows[index] for name, rows in self._rows.items()}, self._scores.pop(index)
                total = total_score({name: scores[name] for name in rows})
                self._totals.append(row if len(rows) == 1 else _total_row(rows, total))
                self._judge()
                self._rig.save()

    def _judge(self) -> None:
        request = next(iter(self._requests.values()))
        test = judge(request.plan, self._totals, request.min_efficiency, request.min_row_efficiency)
        if len(self._rows) > 1:
            test.method.append(_TOTALS)
            for name, rows in self._rows.items():
                own = judge(self._requests[name].plan, rows[: len(self._totals)], None)
                self._rig.runs[name].record.test = own
                test.inputs.append(InputTest(name=name, **vars(replace(own, plan=[], method=[]))))
        self._rig.record.test = test


def _check_in_step(requests: Mapping[str, TestRequest]) -> None:
    outlines = {
        name: [(row.name, row.wait_s, row.profile.duration_s) for row in request.plan.rows]
        for name, request in requests.items()
    }
    first, *others = outlines
    for other in (other for other in others if outlines[other] != outlines[first]):
        raise InputError(
            f"This test has other rows for the input {first} than for {other}, so they cannot play side by side. "
            "In a shading test, give every input a shade, or none."
        )


def _total_row(rows: Mapping[str, RowResult], score: Score) -> RowResult:
    first = next(iter(rows.values()))
    differing = [
        fact for fact in vars(RowFacts()) if any(vars(row)[fact] != vars(first)[fact] for row in rows.values())
    ]
    changes: dict[str, Any] = vars(Figures.of(score)) | dict.fromkeys(differing)
    total = replace(first, **changes)
    total.doubts = attributed({name: row.doubts for name, row in rows.items()})
    total.doubts += doubts_on_conversion(score)
    total.starts = total.start_W_m2 = total.stop_W_m2 = None
    total.remark = ". ".join(attributed({name: [row.remark] for name, row in rows.items() if row.remark})) or None
    if first.criterion:  # the row is as good as its worst input
        name, worst = max(rows.items(), key=lambda item: (_SEVERITY[item[1].verdict], item[1].recovery_s or 0.0))
        total.verdict, total.recovery_s = worst.verdict, worst.recovery_s
        total.verdict_text = f"{name}: {worst.verdict_text}"
    if first.peaks is not None:  # the bench has found its peak when the last input has
        found_s = [row.time_to_peak_s for row in rows.values() if row.time_to_peak_s is not None]
        total.peaks = max(row.peaks or 0 for row in rows.values())
        total.time_to_peak_s = max(found_s) if len(found_s) == len(rows) else None
    return total
