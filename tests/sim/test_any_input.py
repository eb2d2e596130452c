import random
import runpy
from pathlib import Path

import pytest

from pvemu.sim import SOURCE_NAMES


@pytest.mark.parametrize("name", SOURCE_NAMES)
def test_no_run_of_commands_raises_or_leaves_a_malformed_curve(name):
    check = runpy.run_path(str(Path(__file__).resolve().parents[2] / "benchmarks" / "fuzz" / "scpi.py"))["check"]
    generator = random.Random(0)
    for _ in range(25):
        check(bytes([SOURCE_NAMES.index(name)]) + generator.randbytes(300))
