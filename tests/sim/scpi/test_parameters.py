import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvemu.sim.scpi import ScpiError, boolean, channel_list, integer, number, number_array, string


@given(st.lists(st.floats(0, 1e9), min_size=1, max_size=20), st.integers(0, 12), st.integers(1, 12))
def test_a_fixed_point_list_gives_the_very_floats_that_python_reads(values, decimals, width):
    texts = [f"{value:0{width}.{decimals}f}" for value in values]
    assert number_array(",".join(texts)).tolist() == [float(text) for text in texts]


@given(st.text("0123456789" * 2 + "..,,,eE+-_ Vn", min_size=1, max_size=12))
def test_a_list_is_refused_exactly_when_one_of_its_numbers_is(text):
    try:
        expected = [number(item.strip(), -9.9e37, 9.9e37, "V") for item in text.split(",")]
    except ScpiError:
        with pytest.raises(ScpiError):
            number_array(text, "V")
    else:
        assert number_array(text, "V").tolist() == expected


def test_a_list_may_mix_its_forms():
    assert number_array("0.10,010.09").tolist() == [0.1, 10.09]
    assert number_array("1.5,2.25,30").tolist() == [1.5, 2.25, 30]
    assert number_array("-1.0, 2E1 ,500mV\r", "V").tolist() == [-1, 20, 0.5]


@pytest.mark.parametrize("text", ["1.0,", "1.0,,2.0", "1.0,2.0.0", "1.0 2.0", "1.0,inf", "1.0,1_0.0", "1.0,1e999"])
def test_a_damaged_list_is_refused(text):
    with pytest.raises(ScpiError):
        number_array(text)


def test_the_other_kinds_of_parameter():
    assert [boolean(text) for text in ("on", "OFF", "1", "0", "0.4", "2")] == [True, False, True, False, False, True]
    assert integer("1.6", 0, 5) == 2
    assert string("'it''s'") == "it's"
    assert channel_list("(@1, 4:2)") == [1, 4, 3, 2]
    for read, text in ((channel_list, "(1)"), (channel_list, "(@1,)"), (string, "bare")):
        with pytest.raises(ScpiError):
            read(text)
