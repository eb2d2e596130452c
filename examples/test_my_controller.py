"""Tests of an MPPT controller. The same tests run in simulation and on a real bench.

pytest examples/test_my_controller.py
pytest examples/test_my_controller.py --pvemu-bench bench.toml
"""

import pytest

# On a real bench `load` is ignored: your controller takes its place.
pytestmark = pytest.mark.pv_bench("Kyocera Solar KC200GT", load="global-scan")


@pytest.mark.parametrize("irradiance", [200, 1000])
def test_holds_the_peak(pv_bench, irradiance):
    pv_bench.set(irradiance=irradiance, temperature=45)
    pv_bench.wait(10)
    assert pv_bench.wait(20).mppt_efficiency > 0.99


def test_finds_the_highest_peak_under_shade(pv_bench):
    pv_bench.wait(10)
    pv_bench.set(shade=[1, 1, 0.3])
    pv_bench.wait(60)
    assert pv_bench.wait(20).mppt_efficiency > 0.95
