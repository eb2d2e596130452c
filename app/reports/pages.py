"""From run folders to one HTML file that needs nothing else."""

import base64
import io
import json
import warnings
from collections.abc import Sequence
from itertools import count
from pathlib import Path

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined, UndefinedError
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ...emulator.curves import Curve
from ...emulator.errors import InputError
from ...emulator.interfaces import Conditions
from ...emulator.models.store import model_from_dict
from ...emulator.writers.atomic import write_text
from ..bench.storage.folder import RECORD, REPORT, SAMPLES, input_folder, read_record
from ..bench.storage.record import Figures, RowResult, RunRecord
from ..bench.storage.record_json import to_json
from ..bench.storage.samples import read_shade
from ..bench.storage.telemetry import TELEMETRY
from ..bench.totals import attributed, total_score
from ..bench.words.formats import duration_text, efficiency_text, energy_text, parts_text, percent_text
from ..bench.words.output_text import limiting_text, output_lines
from .channels import read_channels
from .device import digest_device
from .digest import Digest, digest
from .plots.device import device_figure
from .plots.inputs import inputs_figure
from .plots.mppt import rows_figure
from .plots.runs import compared_timelines_figure, operating_points_figure, timeline_figure
from .plots.telemetry import telemetry_figure

_CURVES_AT = (1.0, 0.6, 0.25)  # shares of the highest power on offer, at which a curve is drawn behind the points


def write_report(folders: Sequence[Path], output: Path | None = None) -> Path:
    """One run's report, in its folder by default; or a comparison of several, under a name that is still free."""
    try:
        page = _of_folder(folders[0]) if len(folders) == 1 else _comparison([digest(folder) for folder in folders])
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, UndefinedError) as error:
        where = " or ".join(str(folder / RECORD) for folder in folders)
        raise InputError(f"{where} is incomplete or was edited ({type(error).__name__}: {error}).") from error
    if output is None and len(folders) == 1:
        output = folders[0] / REPORT
    elif output is None:
        names = (Path("comparison.html" if number == 1 else f"comparison-{number}.html") for number in count(1))
        output = next(name for name in names if not name.exists())
    write_text(output, page)
    return output


def _of_folder(folder: Path) -> str:
    record = read_record(folder)
    return _several_inputs(folder, record) if record.several_inputs else _single(digest(folder))


def _several_inputs(folder: Path, record: RunRecord) -> str:
    inputs = {each.name: digest(input_folder(folder, each.name)) for each in record.several_inputs}
    score = total_score({name: run.score for name, run in inputs.items()})
    is_whole = record.results and all(run.figures is run.record.results for run in inputs.values())
    total = record.results if is_whole else Figures(mppt_efficiency=score.mppt_efficiency)
    said = attributed({name: run.record.warnings for name, run in inputs.items()})  # with the guards' last words
    record.warnings += [warning for warning in said if warning not in record.warnings]
    timelines = {name: run.timeline for name, run in inputs.items() if run.timeline}
    figures = {"inputs": inputs_figure(timelines)} if timelines else {}
    if record.test and record.test.rows:
        by_input = [(own.name, own.rows) for own in record.test.inputs]
        figures["rows"] = rows_figure([("Total", record.test.rows), *by_input], record.test.min_efficiency)
    for name, timeline in timelines.items():
        figures[f"input {name}"] = timeline_figure(timeline, with_weather=not record.test)
    of_device = {
        name: {key: _data_url(figure) for key, figure in _device_figures(run).items()} for name, run in inputs.items()
    }
    return _render("inputs.html", figures, record=record, inputs=inputs, score=score, total=total, of_device=of_device)


def _single(run: Digest) -> str:
    figures = {}
    if run.timeline:
        figures["timeline"] = timeline_figure(run.timeline, with_weather=not run.test)
    if run.test and run.test.rows:
        figures["rows"] = rows_figure([("Rows", run.test.rows)], run.test.min_efficiency, run.test.min_row_efficiency)
    if run.weakest_timeline:
        figures["weakest"] = timeline_figure(run.weakest_timeline, with_weather=False)
    if run.points and not run.test:
        figures["points"] = operating_points_figure(run.points, _typical_curves(run))
    figures |= _device_figures(run)
    return _render("test.html" if run.test else "run.html", figures, run=run, record=run.record)


def _device_figures(run: Digest) -> dict[str, Figure]:
    figures = {}
    if telemetry := telemetry_figure(read_channels(run.folder / TELEMETRY, run.timeline.end_s)):
        figures["telemetry"] = telemetry
    is_monitored = run.record.settings and run.record.settings.monitor
    if is_monitored and run.timeline and (device := digest_device(run.folder, run.timeline.end_s)):
        figures["device"] = device_figure(device, run.timeline)
    return figures


def _comparison(runs: list[Digest]) -> str:
    names = [run.folder.resolve().name for run in runs]
    if len(set(names)) < len(names):
        names = [str(run.folder) for run in runs]
    named = list(zip(names, runs, strict=True))
    figures = {}
    if tests := [(name, run.test.rows) for name, run in named if run.test and run.test.rows]:
        figures["rows"] = rows_figure(tests)
    if timelines := [(name, run.timeline) for name, run in named if run.timeline]:
        figures["timeline"] = compared_timelines_figure(timelines)
    rows: dict[str, list[RowResult | None]] = {}
    for index, run in enumerate(runs):
        for row in run.test.rows if run.test else ():
            rows.setdefault(row.name, [None] * len(runs))[index] = row
    aspects: dict[str, list[object]] = {
        "module": [run.record.model for run in runs],
        "profile or test": [run.test.plan if run.test else run.record.profile for run in runs],
        "source": [run.record.instrument and run.record.instrument.identity for run in runs],
    }
    differences = [aspect for aspect, values in aspects.items() if any(value != values[0] for value in values)]
    return _render("comparison.html", figures, runs=named, rows=rows, differences=differences)


def _typical_curves(run: Digest) -> dict[str, Curve]:
    model, points = model_from_dict(run.record.model), run.points
    offered, curves, drawn_at = points["pmp_W"], {}, list[float]()
    for share in _CURVES_AT:
        index = int(np.argmin(np.abs(offered - share * offered.max())))
        if all(abs(offered[index] - other) > 0.15 * offered.max() for other in drawn_at):
            light, heat = float(points["irradiance_W_m2"][index]), float(points["cell_temperature_C"][index])
            shade = read_shade(run.folder / SAMPLES, float(points["time_s"][index]))
            curves[f"{light:.0f} W/m², {heat:.0f} °C"] = model.curve_at(Conditions(light, heat, shade))
            drawn_at.append(offered[index])
    return curves


def _render(template: str, figures: dict[str, Figure], **values: object) -> str:
    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters.update(
        duration=duration_text,
        energy=energy_text,
        percent=percent_text,
        efficiency=lambda figures: efficiency_text(figures.mppt_efficiency, figures.uncertainty),
        within=efficiency_text,
        by_cause=parts_text,
        output_lines=output_lines,
        limiting=limiting_text,
        as_json=to_json,
        pretty=lambda value: json.dumps(value, indent=2, ensure_ascii=False),
    )
    return environment.get_template(template).render(
        figures={name: _data_url(figure) for name, figure in figures.items()}, **values
    )


def _data_url(figure: Figure) -> str:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script; the tables beside it have it
        figure.set_dpi(170)
        # `savefig` would go through the whole figure twice.
        FigureCanvasAgg(figure).print_png(picture)  # type: ignore[no-untyped-call]
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode("ascii")
