import math
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from pvemu.app.bench.storage.record import RowResult
from pvemu.app.bench.words.formats import efficiency_text
from pvemu.app.mppt import runner
from pvemu.app.mppt.plans import dynamic_plan, static_plan
from pvemu.app.mppt.verdict import judge
from pvemu.emulator import SafetyStop, StandardGenerator

pytestmark = pytest.mark.usefixtures("without_reports")

MODEL = StandardGenerator(200, 30)
FOUR_ROWS = static_plan(MODEL, levels=[25, 50, 75, 100])
SHORT = ("mppt-test", "static", "en50530:c-si:200:30", "--source", "sim", "--settle", 1, "--measure", 2)


def rows_of(plan, efficiencies, **parts):
    uncertain = {"uncertainty": math.hypot(*parts.values()), "uncertainty_parts": parts}
    return [
        RowResult(name=row.name, **vars(row.facts), counts=row.counts, mppt_efficiency=efficiency, **uncertain)
        for row, efficiency in zip(plan.rows, efficiencies, strict=True)
    ]


def test_sampling_errors_average_down_over_rows_and_an_instruments_error_does_not():
    test = judge(FOUR_ROWS, rows_of(FOUR_ROWS, [0.99] * 4, sampling=0.006, accuracy=0.004), None)
    assert test.uncertainty_parts == pytest.approx({"sampling": 0.003, "accuracy": 0.004})
    assert test.uncertainty == pytest.approx(0.005)


def test_the_european_uncertainty_follows_its_weights():
    plan = static_plan(MODEL)
    test = judge(plan, rows_of(plan, [0.99] * 8, sampling=0.01), None)
    assert test.uncertainty == pytest.approx(0.01 * math.hypot(0.03, 0.06, 0.13, 0.10, 0.48, 0.20))
    assert "conversion" in test.weights_note


@pytest.mark.parametrize(
    ("mark", "verdict"), [(0.9879, "pass"), (0.9881, "inconclusive"), (0.9919, "inconclusive"), (0.9921, "fail")]
)
def test_a_mark_within_the_uncertainty_is_not_decided(mark, verdict):
    assert judge(FOUR_ROWS, rows_of(FOUR_ROWS, [0.99] * 4, accuracy=0.002), mark).verdict == verdict


def test_the_remedy_is_time_only_where_time_helps():
    noisy = judge(FOUR_ROWS, rows_of(FOUR_ROWS, [0.99] * 4, sampling=0.004), 0.989)
    assert "about 7 times as long" in noisy.verdict_text  # (0.002 / 0.0008) squared is 6.25
    biased = judge(FOUR_ROWS, rows_of(FOUR_ROWS, [0.99] * 4, sampling=0.0001, accuracy=0.002), 0.989)
    assert "power meter" in biased.verdict_text and "as long" not in biased.verdict_text


@pytest.mark.parametrize("marks", [(0.5, None), (0.999, None), (None, 0.5), (0.5, 0.999)])
def test_a_doubt_in_one_row_is_not_diluted(marks):
    rows = rows_of(FOUR_ROWS, [0.99] * 4, sampling=0.0)
    rows[2] = replace(rows[2], doubts=["The load outran the loop."])
    test = judge(FOUR_ROWS, rows, *marks)
    assert (test.verdict, test.doubts) == ("inconclusive", ["75 % power: The load outran the loop."])
    assert "outran" in test.verdict_text


def test_a_row_from_before_uncertainties_cannot_pass():
    rows = rows_of(FOUR_ROWS, [0.99] * 4, sampling=0.0)
    rows[0] = replace(rows[0], uncertainty=None, uncertainty_parts={})
    assert judge(FOUR_ROWS, rows, 0.5).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("marks", "verdict", "of_the_weakest"),
    [
        ((0.97, 0.95), "fail", "fail"),
        ((0.97, 0.94), "inconclusive", "inconclusive"),
        ((0.97, 0.93), "pass", "pass"),
        ((None, 0.93), "pass", "pass"),
        ((0.985, 0.93), "inconclusive", "pass"),
        ((0.99, 0.94), "fail", "inconclusive"),
    ],
)
def test_each_row_is_held_to_the_rows_mark(marks, verdict, of_the_weakest):
    test = judge(FOUR_ROWS, rows_of(FOUR_ROWS, [0.94, 1, 1, 1], accuracy=0.001), *marks)
    assert (test.verdict, [row.verdict for row in test.rows]) == (verdict, [of_the_weakest, "pass", "pass", "pass"])


def test_the_start_up_row_is_outside_the_figure_only_beside_others():
    alone, beside = (dynamic_plan(MODEL, tables, quick=True) for tables in (["startup"], ["startup", "high"]))
    assert judge(alone, rows_of(alone, [0.5], sampling=0.0), 0.9, 0.9).verdict == "fail"
    assert judge(beside, rows_of(beside, [0.5, 1, 1, 1], sampling=0.0), 0.9, 0.9).verdict == "pass"


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (0.99412, 0.00028, "99.41 ± 0.03 %"),
        (0.99412, 0.0012, "99.41 ± 0.12 %"),
        (0.99412, 0.0031, "99.4 ± 0.4 %"),
        (0.99412, 0.034, "99 ± 4 %"),
        (0.99412, 0.0, "99.412 ± 0.001 %"),
        (0.99412, None, "99.41 %"),
    ],
)
def test_a_figure_has_no_more_digits_than_it_supports(value, uncertainty, text):
    assert efficiency_text(value, uncertainty) == text


def cases(path):
    suite = ElementTree.parse(path).find("testsuite")
    found = {
        case.get("name"): [child.tag for child in case if child.tag != "system-out"] for case in suite.iter("testcase")
    }
    assert int(suite.get("failures")) + int(suite.get("errors")) == sum(map(len, found.values()))
    return found


def test_junit_names_the_row_that_fails(cli):
    marks = ("--min-efficiency", 0.5, "--min-row-efficiency", "98%")
    cli(*SHORT, "--levels", "5,100", "--load", "cv:30", *marks, "--junit", "out/j.xml", status=1)
    assert cases("out/j.xml") == {"5 % power": ["failure"], "100 % power": [], "Overall": ["failure"]}


def test_an_undecided_test_exits_with_4_and_is_never_green_in_junit(cli):
    test = (*SHORT, "--levels", 100, "--load", "cv:28", "--json")
    figure = cli(*test).json["mppt_efficiency"]
    assert cli(*test, "--min-efficiency", repr(figure), "--junit", "j.xml", status=4).json["verdict"] == "inconclusive"
    assert cases("j.xml")["Overall"] == ["error"]


@pytest.mark.parametrize("early", [True, False])
def test_a_test_that_breaks_off_leaves_no_earlier_pass_in_junit(cli, monkeypatch, early):
    test = (*SHORT, "--levels", 100, "--load", "cv:30", "--min-efficiency", 0.5, "--junit", "j.xml")
    cli(*test)
    assert cases("j.xml")["Overall"] == []

    def trip(run, row):
        raise SafetyStop("A trip.\x1b <b>")

    monkeypatch.setattr(runner, "_measure", trip)
    cli(*test, *["--max-voltage", 5] * early, status=2 if early else 3)
    assert cases("j.xml")["Overall"] == ["error"]
    assert early or "A trip" in Path("j.xml").read_text(encoding="utf-8")


def test_a_meter_is_not_the_remedy_for_an_inexact_curve_or_for_the_ideal_source():
    rough = judge(FOUR_ROWS, rows_of(FOUR_ROWS, [0.99] * 4, sampling=0.0, curve=0.002), 0.989).verdict_text
    assert "draws the curve more exactly" in rough and "meter" not in rough
    ideal = judge(FOUR_ROWS, rows_of(FOUR_ROWS, [0.99] * 4, numerical=math.nextafter(1e-4, 1)), 0.98995)
    assert "at the mark itself" in ideal.verdict_text


@pytest.mark.parametrize(
    ("marks", "is_told"),
    [
        *[(marks, True) for marks in ((None, None), (0.98, None), (0.995, None), (0.9, 0.98))],
        *[(marks, False) for marks in ((0.9, None), (0.999, None), (0.9, 0.9))],
    ],
)
def test_the_verdict_says_when_another_run_might_fall_otherwise(marks, is_told):
    test = judge(FOUR_ROWS, rows_of(FOUR_ROWS, [0.99] * 4, sampling=0.0), *marks)
    assert ("another --seed" in test.verdict_text) == is_told
