"""What a report needs from a run folder, in memory that does not grow with the run."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...emulator.control.score import Score
from ...emulator.curves import Floats
from ...emulator.errors import InputError
from ..bench.storage.folder import SAMPLES, input_folder, read_record
from ..bench.storage.record import Figures, RowResult, RunRecord, TestRecord
from ..bench.storage.samples import Chunk, read_samples
from .thinning import Thinned

_SHOWN_POINTS = 3000


@dataclass
class Digest:
    folder: Path
    record: RunRecord
    score: Score  # from the samples, so that a killed run has one too
    timeline: Thinned
    weakest_row: RowResult | None
    weakest_timeline: Thinned
    points: dict[str, Floats] = field(default_factory=dict)  # an even choice of the lit samples

    @property
    def test(self) -> TestRecord | None:
        return self.record.test

    @property
    def figures(self) -> Figures:
        """The run's own. If it was killed, or its samples are not all there, what they add up to."""
        results = self.record.results
        if results and math.isclose(results.duration_s, self.score.duration_s, rel_tol=1e-6):
            return results
        return Figures(mppt_efficiency=self.score.mppt_efficiency)


def digest(folder: Path) -> Digest:
    record = read_record(folder)
    if inputs := record.several_inputs:
        example = input_folder(folder, inputs[0].name)
        raise InputError(f"{folder} holds several inputs, which are compared one by one. Name one, such as {example}.")
    score, lit, end_s = _totals(folder / SAMPLES)
    if record.results:
        _take_results(score, record.results)
    rows = [row for row in record.test.rows if row.counts] if record.test else []
    weakest = min(rows, key=lambda row: (row.verdict != "fail", row.mppt_efficiency), default=None)
    window = (weakest.start_s, weakest.end_s) if weakest else (0.0, 0.0)
    result = Digest(folder, record, score, Thinned(0.0, end_s), weakest, Thinned(*window))

    stride, seen, chosen = lit // _SHOWN_POINTS + 1, 0, []
    for chunk in read_samples(folder / SAMPLES):
        drawn, lost = _drawn_W(chunk), chunk["energy_available_Wh"] - chunk["energy_drawn_Wh"]
        for timeline in (result.timeline, result.weakest_timeline):
            timeline.add(drawn_W=drawn, lost_Wh=lost, **chunk)
        rows_in_light = np.flatnonzero(chunk["pmp_W"] > 0)
        chosen.append({name: column[rows_in_light[-seen % stride :: stride]] for name, column in chunk.items()})
        seen += len(rows_in_light)
    if lit:
        result.points = {name: np.concatenate([part[name] for part in chosen]) for name in chosen[0]}
    return result


def _take_results(score: Score, results: Figures) -> None:
    """What the samples cannot tell. On a real source their energies are rougher than the run's own total."""
    score.late_updates, score.skipped_updates = results.late_updates, results.skipped_updates or 0
    if score.late_updates > score.updates:  # an older file counted skipped updates as late
        score.late_updates, score.skipped_updates = score.updates, results.late_updates - score.updates
    if results.updates == score.updates:
        score.energy_available_Wh, score.energy_drawn_Wh = results.energy_available_Wh, results.energy_drawn_Wh


def _totals(path: Path) -> tuple[Score, int, float]:
    score, lit, end_s = Score(), 0, 0.0
    for chunk in read_samples(path):
        score.updates += len(chunk["time_s"])
        score.duration_s += float(chunk["duration_s"].sum())
        score.energy_available_Wh += float(chunk["energy_available_Wh"].sum())
        score.energy_drawn_Wh += float(chunk["energy_drawn_Wh"].sum())
        lit += int(np.count_nonzero(chunk["pmp_W"] > 0))
        end_s = max(end_s, float((chunk["time_s"] + chunk["duration_s"]).max()))
    return score, lit, end_s


def _drawn_W(chunk: Chunk) -> Floats:
    """The mean over each interval, so that a loss between two readings shows."""
    available = chunk["energy_available_Wh"]
    share = np.divide(chunk["energy_drawn_Wh"], available, out=np.zeros_like(available), where=available > 0)
    return np.asarray(chunk["pmp_W"] * share)
