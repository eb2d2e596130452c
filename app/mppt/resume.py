"""Going on with a test that was broken off."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn

from ...drivers.driver import LINK_OPTIONS
from ...emulator.errors import InputError
from ..bench.run import Run
from ..bench.setup.inputs import blamed_on
from ..bench.setup.settings import LIMIT_NAMES, Settings, same_option
from ..bench.setup.wiring_settings import wiring_settings
from ..bench.simulation.device import load_digest
from ..bench.storage.folder import SAMPLES, input_folder, read_record
from ..bench.storage.record import RowResult, RunRecord
from ..bench.storage.samples import read_samples
from .request import TestRequest


@dataclass(frozen=True)
class EarlierPart:
    record: RunRecord
    rows: list[RowResult]  # those that were finished
    end_s: float  # where its samples end
    settings: Settings  # to go on with

    def carry_into(self, run: Run) -> None:
        earlier = self.record
        assert earlier.instrument and earlier.outcome
        if (earlier.instrument.identity, earlier.instrument.simulated) != (run.source.identity, run.in_process):
            where = f"{'a simulated ' * earlier.instrument.simulated}{earlier.instrument.identity}"
            raise InputError(f"This test began on {where}. Resume it there, or start anew.")
        resumed = f"Resumed after row {len(self.rows)}. The part before had ended so: {earlier.outcome.reason}"
        run.record.started, run.record.monitor = earlier.started, earlier.monitor
        run.remark([*earlier.notes, resumed], earlier.warnings)


@dataclass(frozen=True)
class EarlierParts:
    inputs: dict[str, EarlierPart]
    rows: list[RowResult]  # those that every input finished; their totals, if there are several
    end_s: float


def earlier_parts(requests: Mapping[str, TestRequest]) -> EarlierParts | None:
    """None if the test is new. InputError unless the folder holds the same test, unfinished, on the same inputs."""
    request = next(iter(requests.values()))
    if not request.resume:
        return None
    if (out := request.out) is None:
        raise InputError("--resume needs --out, naming the folder of the test that was broken off.")
    whole = read_record(out)
    if whole.test is None:
        raise InputError(f"{out} holds a plain run, which cannot be resumed.")
    names = [each.name for each in whole.several_inputs]
    if set(names) != (set(requests) if len(requests) > 1 else set()):
        had = f"the inputs {', '.join(names)}" if names else "one input"
        raise InputError(f"The test in {out} began with {had}. Resume it as it was begun.")
    parts = {}
    for name, own in requests.items():
        with blamed_on(name, len(requests)):
            parts[name] = _earlier_part(own, input_folder(out, name) if names else out)
    done = min(len(whole.test.rows), *(len(part.rows) for part in parts.values()))  # a kill may fall between two saves
    if done == len(request.plan.rows):
        raise InputError(f"The test in {out} is finished, so there is nothing to resume. See its report.html.")
    parts = {name: replace(part, rows=part.rows[:done]) for name, part in parts.items()}
    return EarlierParts(parts, whole.test.rows[:done], max(part.end_s for part in parts.values()))


def _earlier_part(request: TestRequest, out: Path) -> EarlierPart:
    earlier = read_record(out)
    if earlier.test is None:
        raise InputError(f"{out} holds a plain run, which cannot be resumed.")
    now, before = request.settings.as_recorded(), earlier.settings
    assert before is not None
    same = {
        "rows": earlier.test.plan == _as_stored(request.plan.fingerprint()),
        "module": earlier.model == _as_stored(request.model.to_dict()),
        "--load": before.load == now.load,
        "--plant": before.plant == now.plant,
        "--wiring": wiring_settings(before.wiring) == wiring_settings(now.wiring),
        "--rate": before.rate == now.rate,
    }
    for what in (what for what, equal in same.items() if not equal):
        remedy = f"Resume it with: {earlier.command} --resume" if earlier.command else "Resume it as it was begun."
        raise InputError(f"The test in {out} differs in its {what}. {remedy}")
    if earlier.load_digest and load_digest(request.settings) not in (earlier.load_digest, None):
        raise InputError(
            f"The file of --load {now.load} has changed since the test in {out} began, so its finished rows are of "
            "another controller. Start anew."
        )
    ends = [float(chunk["time_s"][-1] + chunk["duration_s"][-1]) for chunk in read_samples(out / SAMPLES)]
    return EarlierPart(earlier, earlier.test.rows, max(ends, default=0.0), _carried_on(request.settings, earlier))


def _carried_on(now: Settings, earlier: RunRecord) -> Settings:
    """With the earlier part's driver, options and limits. Only the link's options may change, and limits tighten."""
    before = earlier.settings
    assert before and earlier.instrument
    if now.driver and _driver_name(now.driver) != _driver_name(earlier.instrument.driver):
        _refuse("the driver", earlier.instrument.driver, now.driver)
    for key in sorted(now.options.keys() - LINK_OPTIONS.keys()):
        if not same_option(key, now.options, before.options):
            _refuse(f"the {key}", before.options.get(key, "at its default"), now.options[key])
    now = replace(now, monitor=now.monitor or before.monitor, meter=now.meter or before.meter)
    now = replace(now, meter_set={**before.meter_set, **now.meter_set})
    settings = replace(now, driver=now.driver or before.driver, options={**before.options, **now.options})
    for name in LIMIT_NAMES:
        limit, asked = getattr(before, name), getattr(now, name)
        if limit and asked and asked > limit:
            _refuse(f"--{name.replace('_', '-')}", f"{limit:g}", f"{asked:g}")
        settings = replace(settings, **{name: asked or limit})
    return settings


def _driver_name(driver: str) -> str:
    """A supply file may be reached by another path."""
    return Path(driver).name.strip().lower()


def _refuse(what: str, before: str, now: str) -> NoReturn:
    raise InputError(
        f"This test began with {what} {before}, and cannot go on with {now}. "
        "Leave that out, and it is taken from the run folder; or start anew."
    )


def _as_stored(value: object) -> object:
    return json.loads(json.dumps(value))
