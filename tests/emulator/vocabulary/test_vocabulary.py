import pytest
from scipy import constants

from pvemu.emulator.vocabulary.labels import find_unit, speed_unit, temperature_unit, time_unit
from pvemu.emulator.vocabulary.light import light_unit
from pvemu.emulator.vocabulary.units import parse_unit, units_spelled


@pytest.mark.parametrize(
    ("read", "text", "quantity", "expected"),
    [
        (parse_unit, "milliamps", "current", 50e-3),
        (parse_unit, "kW", "power", 50e3),
        (parse_unit, "A/m²", "density", 50e-4),
        (parse_unit, "mm^2", "area", 0.5),
        (find_unit, "U [mV]", "voltage", 50e-3),
        (temperature_unit, "AirTF_Avg (°F)", "temperature", constants.convert_temperature(50, "F", "C")),
        (temperature_unit, "T (K)", "temperature", constants.convert_temperature(50, "K", "C")),
        (speed_unit, "windspeedmph", "speed", 50 * constants.mph),
        (speed_unit, "Wind (kt)", "speed", 50 * constants.knot),
        (time_unit, "elapsed_min", "time", 50 * constants.minute),
        (light_unit, "Solar (Btu/hr/ft2)", "irradiance", 50 * constants.Btu / constants.hour / constants.foot**2),
        (light_unit, "Radiation (cal/cm2)", "irradiation", 50 * constants.calorie / constants.centi**2),
        (light_unit, "GHI (MJ/m2/day)", "irradiance", 50e6 / constants.day),
    ],
)
def test_fifty_of_a_unit(read, text, quantity, expected):
    unit = read(text)
    assert (unit.quantity, unit.convert(50.0)) == (quantity, pytest.approx(expected, rel=1e-5))


@pytest.mark.parametrize("spelling", ["W/m2", "kW/m²", "mW cm-2", "suns"])
def test_weather_and_sweeps_mean_the_same_by_a_unit(spelling):
    assert light_unit(f"G ({spelling})") == find_unit(f"G ({spelling})") == parse_unit(spelling) is not None


@pytest.mark.parametrize(("word", "name"), [("of", "degF"), ("adc", "A"), ("wp", "W")])
def test_some_words_are_units_only_where_one_is_expected(word, name):
    assert parse_unit(word) is None
    assert units_spelled(word)[word].name == name
