import subprocess
import sys
from pathlib import Path

import pytest

from pvemu.app import Bench
from pvemu.emulator import InputError, SafetyStop, WallClock
from pvemu.sim import create_instrument, serve_tcp


@pytest.fixture
def served():
    source = create_instrument("keysight-pv8900", WallClock(), load="cv:26.3")
    with serve_tcp(source) as server:
        yield source, server.resource


def test_a_wait_scores_only_its_own_time(module_file):
    with Bench(module_file, load="cv:26.3") as bench:
        first = bench.wait(36)
        bench.set(irradiance=0)
        dark = bench.wait(5)
    assert first.energy_drawn_Wh == pytest.approx(26.3 * 7.61 / 100, rel=1e-3)
    assert (dark.energy_drawn_Wh, dark.duration_s) == (0, pytest.approx(5))
    assert bench.score.duration_s == pytest.approx(41)


def test_conditions_beyond_the_limits_are_refused_and_change_nothing(module_file):
    with Bench(module_file, max_voltage=34) as bench:
        bench.set(irradiance=600)
        for refused in ({"temperature": -20}, {"irradiance": float("nan")}, {"shade": [1, 0.5]}):
            with pytest.raises(InputError):
                bench.set(**refused)
        with pytest.raises(InputError, match="max-voltage"):
            bench.play("constant:irradiance=900,temperature=-20", duration=5)
        bench.wait(1)
        assert bench.reading.conditions == (600, 25, None)


def test_the_end_of_a_profile_is_held(module_file):
    from pvemu.profiles import PointProfile

    with Bench(module_file) as bench:
        bench.play(PointProfile([0, 2], [100, 700], 40))
        bench.wait(1)
        assert bench.reading.conditions == (700, 40, None)


def test_misuse_is_named(module_file):
    with pytest.raises(InputError, match="max_volts"):
        Bench(module_file, max_volts=30)
    with pytest.raises(InputError, match="with"):
        Bench(module_file).wait(1)


def test_a_real_source_is_kept_between_calls_and_off_after_an_error(
    served, module_file, wait_until, read_run, tmp_path
):
    source, resource = served
    with pytest.raises(ZeroDivisionError), Bench(module_file, resource, out=tmp_path / "r") as bench:
        assert not source.output_on
        assert bench.wait(0.3).mppt_efficiency == pytest.approx(1, abs=2e-3)
        bench.set(irradiance=500)
        wait_until(lambda: bench.reading.current < 4.2)
        raise ZeroDivisionError("in the user's code")
    assert (source.output_on, source.times_switched_on) == (False, 1)
    assert "in the user's code" in read_run(tmp_path / "r")[0]["outcome"]["reason"]
    assert (tmp_path / "r" / "report.html").exists()


def test_a_trip_between_calls_is_acted_on_at_once_and_cannot_be_swallowed(served, module_file, wait_until):
    source, resource = served
    with pytest.raises(SafetyStop), Bench(module_file, resource) as bench:
        bench.wait(0.2)
        source.trip()
        wait_until(lambda: bench._run.record.outcome.output_off)
        with pytest.raises(SafetyStop):
            bench.wait(1)
    assert source.times_switched_on == 1


TESTS = """
import pytest

@pytest.mark.pv_bench({module!r}, load="cv:26.3", max_voltage=99)
def test_passes(pv_bench):
    pv_bench.set(irradiance=1000, temperature=25)
    assert pv_bench.wait(0.3).mppt_efficiency > 0.99

@pytest.mark.pv_bench({module!r}, max_voltage=99)
def test_fails(pv_bench):
    pv_bench.wait(0.2)
    pv_bench.set(temperature=-30)
"""


@pytest.mark.parametrize("real", [False, True])
def test_the_same_pytest_tests_run_simulated_and_on_a_bench(served, module_file, tmp_path, real):
    source, resource = served
    Path(tmp_path, "test_it.py").write_text(TESTS.format(module=str(module_file)))
    Path(tmp_path, "bench.toml").write_text(f"source = {resource!r}\nmax_voltage = 35\n")
    command = [sys.executable, "-m", "pytest", "-q", *["--pvemu-bench", "bench.toml"] * real]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200).stdout
    assert ("1 failed, 1 passed" if real else "2 passed") in output  # only the bench file's limit refuses the cold
    assert (source.output_on, source.times_switched_on) == (False, 2 * real)


@pytest.mark.parametrize("module", ["pvemu.app.pytest_plugin", "pvemu.app.cli"])
def test_the_plugin_and_the_help_import_nothing_heavy(module):
    code = f"import sys, {module}; print(*{{'numpy', 'rich', 'pvemu.emulator'}} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
