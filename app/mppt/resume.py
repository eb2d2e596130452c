"""Going on with a test that was broken off."""

import json
from dataclasses import dataclass

from ...emulator.errors import InputError
from ..bench.folder import SAMPLES, read_record
from ..bench.record import RowResult, RunRecord
from ..bench.run import Run
from ..bench.samples import read_samples
from .request import TestRequest


@dataclass(frozen=True)
class EarlierPart:
    record: RunRecord
    rows: list[RowResult]  # those that were finished
    end_s: float  # where its samples end

    def carry_into(self, run: Run) -> None:
        earlier = self.record
        assert earlier.instrument and earlier.outcome
        if earlier.instrument.identity != run.source.identity:
            raise InputError(f"This test began on {earlier.instrument.identity}. Resume it there, or start anew.")
        resumed = f"Resumed after row {len(self.rows)}. The part before had ended so: {earlier.outcome.reason}"
        run.record.started = earlier.started
        run.remark([*earlier.notes, resumed], earlier.warnings)


def earlier_part(request: TestRequest) -> EarlierPart:
    """InputError unless the folder holds an unfinished test that is the same as the one asked for."""
    out = request.out
    if out is None:
        raise InputError("--resume needs --out, naming the folder of the test that was broken off.")
    earlier = read_record(out)
    if earlier.test is None:
        raise InputError(f"{out} holds a plain run, which cannot be resumed.")
    now, before = request.settings.as_recorded(), earlier.settings
    assert before is not None
    same = {
        "rows": earlier.test.plan == _as_stored(request.plan.fingerprint()),
        "module": earlier.model == _as_stored(request.model.to_dict()),
        "--load": before.load == now.load,
        "--rate": before.rate == now.rate,
    }
    for what in (what for what, equal in same.items() if not equal):
        remedy = f"Resume it with: {earlier.command} --resume" if earlier.command else "Resume it as it was begun."
        raise InputError(f"The test in {out} differs in its {what}. {remedy}")
    if len(earlier.test.rows) == len(request.plan.rows):
        raise InputError(f"The test in {out} is finished, so there is nothing to resume. See its report.html.")
    ends = [float(chunk["time_s"][-1] + chunk["duration_s"][-1]) for chunk in read_samples(out / SAMPLES)]
    return EarlierPart(earlier, earlier.test.rows, max(ends, default=0.0))


def _as_stored(value: object) -> object:
    return json.loads(json.dumps(value))
