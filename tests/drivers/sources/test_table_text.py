import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pvemu.drivers.sources.table_source import listed


@given(st.lists(st.integers(0, 10**7), min_size=1), st.sampled_from([3, 4]))
def test_looked_up_digits_are_those_that_python_formats(steps, decimals):
    values = np.array(steps) / 10**decimals
    assert listed(values, decimals) == ",".join(f"{value:.{decimals}f}" for value in values)
