"""Tests of the firmware in charger.c, as they would run on every commit.

pytest examples/test_charger.py
"""

from pathlib import Path

import pytest

from pvemu.app import mppt_test

MODULE = Path(__file__).with_name("module.toml")
FIRMWARE = f"{Path(__file__).with_name('charger.c')}:rate=100"


@pytest.mark.pv_bench(MODULE, source="sim:ideal", load=FIRMWARE, plant="buck:battery=12.8")
def test_it_holds_the_peak(pv_bench):
    pv_bench.set(irradiance=800, temperature=45)
    pv_bench.wait(5)
    score = pv_bench.wait(10)
    assert score.mppt_efficiency > 0.995
    assert not score.doubts


@pytest.mark.pv_bench(MODULE, source="sim:ideal", load=FIRMWARE, plant="buck:battery=14.3,voltage_limit=14.4")
@pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")  # no time is left in which to score tracking
def test_it_holds_back_when_the_battery_is_full(pv_bench):
    pv_bench.wait(5)
    score = pv_bench.wait(10)
    assert score.limited_s > 9
    assert score.energy_drawn_Wh < score.energy_available_Wh / 2


def test_it_recovers_from_every_event(tmp_path):
    result = mppt_test("robustness", MODULE, "sim:ideal", load=FIRMWARE, within=5, night=60, out=tmp_path / "run")
    assert result.verdict == "pass", result.verdict_text
