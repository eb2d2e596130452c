"""A user's tests, for `pytest --pvemu-bench bench.toml --pvemu-out DIR`."""

import pytest


@pytest.mark.pv_bench("en50530:c-si:100:20", load="cv:15")
def test_the_marker_and_the_bench_file_are_obeyed(pv_bench):
    pv_bench.set(irradiance=800, temperature=25)
    assert pv_bench.wait(2).mppt_efficiency > 0.3
    assert pv_bench.reading.voltage == pytest.approx(15, abs=0.2)
    assert pv_bench.model.series == 2
