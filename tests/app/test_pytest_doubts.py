import subprocess
import sys

TESTS = """
import pytest

@pytest.mark.pv_bench({module!r}, source="sim:korad", load="perturb-observe:rate=10")
def test_outrun(pv_bench):
    assert pv_bench.wait(30).duration_s > 0

def test_quiet(pv_bench):
    assert pv_bench.wait(5).duration_s > 0
"""


def test_the_summary_lists_the_doubts_of_a_test_that_passed(small_module_file, tmp_path):
    (tmp_path / "test_it.py").write_text(TESTS.format(module=str(small_module_file)))
    command = [sys.executable, "-m", "pytest", "-q", "--disable-warnings"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200).stdout
    summary = output.partition("pvemu: figures in doubt")[2]
    assert "2 passed" in summary and "test_it.py::test_outrun: " in summary and "test_quiet" not in summary
