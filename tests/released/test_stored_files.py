"""What a release stored opens whole, and gives the values that it gave then."""

import json
from pathlib import Path

import pytest

from pvemu.emulator import load_model, read_sweep, save_model, write_sweep

SCORE_TOLERANCE = 0.02  # twins may change their timing and noise, and scores may be corrected


def record_of(folder):
    return json.loads(Path(folder, "run.json").read_text(encoding="utf-8"))


def header_of(folder):
    return Path(folder, "samples.csv").read_text(encoding="utf-8").splitlines()[0].split(",")


def lost_keys(then, now, path=""):
    """The keys that are gone, or whose value is now of another type. Keys may be added."""
    if isinstance(then, dict) and isinstance(now, dict):
        gone = [f"{path}/{key}" for key in then if key not in now]
        return gone + [lost for key in then if key in now for lost in lost_keys(then[key], now[key], f"{path}/{key}")]
    if isinstance(then, list) and isinstance(now, list):
        return [lost for old, new in zip(then, now, strict=False) for lost in lost_keys(old, new, path)]
    return [] if then is None or type(then) is type(now) or {type(then), type(now)} == {int, float} else [path]


def assert_scores_agree(then, now):
    assert lost_keys(then, now) == []
    assert now["mppt_efficiency"] == pytest.approx(then["mppt_efficiency"], abs=SCORE_TOLERANCE)
    for key in then.keys() & {"energy_available_Wh", "energy_drawn_Wh"}:
        assert now[key] == pytest.approx(then[key], rel=2 * SCORE_TOLERANCE)
    if "rows" in then:
        assert now["verdict"] in (then["verdict"], "inconclusive")
        assert [row["name"] for row in now["rows"]] == [row["name"] for row in then["rows"]]


def test_every_kind_of_model_gives_its_curves_also_when_saved_again(stored):
    for path, values in stored["models"].items():
        save_model(load_model(path), "again.json")
        name = values.pop("name")
        for model in (load_model(path), load_model("again.json")):
            assert model.name == name
            for conditions, then in values.items():
                curve = model.curve(*map(float, conditions.split()))
                for point in ("voc", "isc", "vmp", "imp", "pmp"):
                    assert getattr(curve, point) == pytest.approx(then[point], rel=1e-4), (path, conditions, point)
                assert curve.current(then["voltage"]) == pytest.approx(then["current"], abs=1e-4 * then["isc"]), path


def test_the_command_line_takes_every_kind_of_model(stored, cli):
    for path, values in stored["models"].items():
        lines = cli("table", path, "-G", 800, "-T", 45, "--points", 64).stdout.splitlines()[1:]
        power = max(float(line.split(",")[0]) * float(line.split(",")[1]) for line in lines)
        assert power == pytest.approx(values["800 45"]["pmp"], rel=2e-3), path


def test_a_sweep_keeps_its_points_and_facts_also_when_written_again(stored):
    write_sweep(read_sweep("sweep.csv"), "again.csv")
    for sweep in (read_sweep("sweep.csv"), read_sweep("again.csv")):
        assert sweep.time.isoformat() == stored["sweep"]["time"]
        for name in stored["sweep"].keys() - {"time"}:
            assert getattr(sweep, name) == pytest.approx(stored["sweep"][name]), name


def test_a_folder_gives_a_report_with_its_figures_and_is_left_as_it_was(stored, cli):
    for folder in ("run", "finished-test"):  # the broken-off ones are reported when resumed, and compared
        record, samples = record_of(folder), Path(folder, "samples.csv").read_bytes()
        cli("report", folder)
        page = Path(folder, "report.html").read_text(encoding="utf-8")
        assert record["module"] in page
        for figures in record["test"]["rows"] if "test" in record else [record["results"]]:
            assert f"{100 * figures['mppt_efficiency']:.2f}" in page, folder
        assert (record_of(folder), Path(folder, "samples.csv").read_bytes()) == (record, samples)


def test_folders_are_compared(stored, cli):
    cli("report", "finished-test", "broken-static", "-o", "both.html")
    page = Path("both.html").read_text(encoding="utf-8")
    assert "finished-test" in page and "broken-static" in page


@pytest.mark.parametrize("folder", ["broken-static", "broken-shading", "broken-dynamic"])
def test_a_broken_off_test_is_resumed(stored, scored, folder):
    then, kept, columns = stored["broken_off"][folder], record_of(folder)["test"]["rows"], header_of(folder)
    samples = Path(folder, "samples.csv").read_text(encoding="utf-8").splitlines()[1:]
    assert 0 < len(kept) < len(then["unbroken"]["rows"])

    resumed = scored(then["command"] + " --resume")
    assert_scores_agree(then["unbroken"], resumed)
    for old, new in zip(kept, resumed["rows"], strict=False):
        assert {key: new[key] for key in old} == old
    header, *lines = (line.split(",") for line in Path(folder, "samples.csv").read_text(encoding="utf-8").splitlines())
    assert len(lines) > len(samples) and {len(line) for line in lines} == {len(header)}
    assert [",".join(line[header.index(name)] for name in columns) for line in lines[: len(samples)]] == samples


@pytest.mark.parametrize("folder", ["run", "supply-run", "finished-test"])
def test_the_same_command_still_prints_and_stores_all_that_it_did(stored, scored, folder):
    """`run` comes from the bench file, and `supply-run` from the supply file."""
    then, old = stored["finished"][folder], Path(folder).rename("old")
    now = scored(then["command"])
    assert_scores_agree(then["json"], now)
    assert Path(now["report"]).is_file() and Path(now["run_dir"]).samefile(folder)
    assert lost_keys(record_of(old), record_of(folder)) == []
    assert header_of(folder)[: len(header_of(old))] == header_of(old)
    assert record_of(folder)["outcome"]["output_off"] is True
