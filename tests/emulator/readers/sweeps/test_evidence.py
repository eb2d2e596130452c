"""What a file states is used or asked about, and a stray word overrules nothing."""

import random
from pathlib import Path

import numpy as np
import pytest

from pvemu.emulator import InputError, read_matrix, read_sweep

SAMPLES = Path(__file__).parents[1] / "samples"
TABLE = "V (V),I (A)\n@>{v},{i}@"


@pytest.mark.parametrize(
    "name", ["temperature-in-long-name.csv", "temperature-T-mod.txt", "temperature-under-tabs.txt"]
)
def test_stated_conditions_are_kept(name):
    sweep = read_sweep(SAMPLES / name)
    assert (sweep.irradiance, sweep.temperature, sweep.warnings) == (880, 52, ())


@pytest.mark.parametrize(
    ("line", "conditions"),
    [
        ("Cell temperature before the sweep (°C),52", (None, 52)),
        ("Irradiance on the roof: 880 W/m2", (880, None)),
        ("# the lamp was turned to 880 W/m2", (880, None)),
        ("Irradiance,880,W/m2\n# the lamp can give 1200 W/m2", (880, None)),
        ("Chuck temperature,52", (None, None)),
        ("# measured at 52 °C", (None, None)),
        ("Cell temperature with the air blower on,52", (None, None)),
        ("T cell,52\nT module,47", (None, None)),
        ("Pmax,Voc,G in W/m2,T in °C\n200,,,,,880", (None, None)),
    ],
)
def test_a_line_in_doubt_is_quoted(read, line, conditions):
    sweep = read(f"{line}\n\n{TABLE}")
    assert (sweep.irradiance, sweep.temperature) == conditions
    assert any(part.split(",")[0].split(":")[0] in " ".join(sweep.warnings) for part in line.split("\n")[-2:])


@pytest.mark.parametrize(
    "line", ["Ambient temperature (°C),21", "Temperature coefficient of Voc,-0.3", "T sens:,30,°C", "Temperature,n/a"]
)
def test_another_temperature_is_passed_over_quietly(read, line):
    sweep = read(f"{line}\n{TABLE}")
    assert (sweep.temperature, sweep.warnings) == (None, ())


@pytest.mark.parametrize(
    "template",
    [
        "Messtemperatur      52°C\nUmgebungstemperatur  20°C\n\nU / V\tI / A\n@>{v}\t{i}@",
        "lightV (V),lightI (A),lightT\n@>{v},{i},52@",
        "V (V),I (A),Figure,Name\n@>{v},{i},{['880,G (W/m2)', '52,T cell (°C)', ','][min(n, 2)]:s}@",
    ],
)
def test_other_places_for_the_temperature(read, template):
    sweep = read(template)
    assert (sweep.temperature, sweep.warnings) == (52, ())


def test_a_reading_before_a_lone_name_is_not_its_figure(read):
    assert read("V (V),n,I (A)\n@>{v},{n},{i},{'Cell temperature' * (n == 1):s}@").temperature is None


def test_a_small_device_without_a_unit_is_doubted():
    assert "--current-unit" in read_sweep(SAMPLES / "unitless-mA.dat").warnings[0]
    sweep = read_sweep(SAMPLES / "unitless-mA.dat", current_unit="mA")
    assert (sweep.pmp, sweep.warnings) == (pytest.approx(2.38e-3, rel=0.01), ())


def test_a_small_cell_cannot_give_amperes(read):
    with pytest.raises(InputError, match=r"more than 0\.16 cm2 can give.*--current-unit"):
        read("Area (cm2),0.16\nV,I\n@>{v},{100*i}@", "cell")
    assert "more than 0.16 cm2" in read("Area (cm2),0.16\nV,J (A/cm2)\n@>{v},{j/10}@", "cell").warnings[0]


@pytest.mark.parametrize(
    ("name", "count", "conditions"),
    [
        ("semicolon-lists-in-csv.csv", 3, (None, None)),
        ("voltages-as-headings.csv", 4, (None, None)),
        ("summary-then-points-in-row.csv", 3, (1000, 40)),
    ],
)
def test_a_curve_in_each_row(name, count, conditions):
    with pytest.raises(InputError, match=f"holds {count} curves"):
        read_sweep(SAMPLES / name)
    first, second = read_sweep(SAMPLES / name, 1), read_sweep(SAMPLES / name, 2)
    assert (first.pmp, first.current.max()) == pytest.approx((227.4, 7.392), rel=0.02)
    assert second.pmp == pytest.approx(0.9 * first.pmp, rel=0.002)
    assert (first.irradiance, first.temperature, first.warnings) == (*conditions, ())


@pytest.mark.parametrize("points_", ["@=,{v}@@=,{i}@", "@=,{i}@@=,{v}@", "@=,{v},{i}@"])
def test_counted_points_in_any_order(read, points, points_):
    sweep = read(f"Time,Voc (V),Isc (A),Points\nnoon,32.8,8.21,40{points_}")
    assert np.allclose([sweep.voltage, sweep.current], points("module"), atol=1e-4)


def test_headings_that_may_only_count_are_doubted(read):
    assert "only number the columns" in read("time@=,{n}@\nnoon@=,{i}@").warnings[0]


def test_a_spoilt_voltage_heading_is_told(read):
    assert "Left out column 2" in read("time@=,{v if n else float('nan')}@\nnoon@=,{i}@").warnings[0]


@pytest.mark.parametrize("template", ['"t","V","I"\n"noon","@={v};@","@={i};@"', "t,V,I\nnoon,@={v};@,@={i};@\n-,-,-"])
def test_lists_with_semicolons_however_saved(read, template):
    assert len(read(template)) == 40


def test_a_row_of_another_table_is_no_caption():
    with pytest.raises(InputError, match="3 curves") as error:
        read_sweep(SAMPLES / "wrong-caption.txt")
    assert ":00:00" not in str(error.value)


def test_a_separator_can_be_given(read, points):
    sweep = read("V~I\n@>{v}~{i}@", separator="~")
    assert np.allclose(sweep.voltage, points("module")[0], atol=1e-4)


def test_a_matrix_takes_a_separator_and_leaves_out_its_totals(tmp_path):
    rows = "Run G T Isc Voc Imp Vmp\na 200 15 1.63 31.6 1.52 27.1\nb 1000 25 8.21 32.9 7.61 26.3\n"
    (tmp_path / "m").write_text((rows + "Mean 600 20 4.92 32.25 4.565 26.7").replace(" ", "~"))
    assert read_matrix(tmp_path / "m", separator="~").irradiance.tolist() == [200, 1000]


# Each $ is a place for prose.
LAYOUTS = [
    ("$\nIrradiance (W/m2)$,880\nCell temperature (°C)$,52\n$\nVoltage (V)$,Current (A)$\n@>{v},{i}@\n$", "module"),
    ("# $\n# G = 880 W/m2$\n# T mod = 52 °C$\n#$\nU$\tI$\n@>{v}\t{i}@", "module"),
    ("$\nvoltage_V$;current_mA$;Module temperature (°F)$;POA (kW/m2)$\n@>{v:.4f~};{1e3*i:.2f~};125,6;0,88@", "module"),
    ("Area (cm2)$,0.16\n$\nV (mV)$,J (mA/cm2)$\n@>{1e3*v},{-j}@\n#$", "cell"),
    ("# current in mA$\n#$\nV I\n@>{v} {1e3*i}@", "panel"),
    ("$\nV (V)$,I (A) noon$,I (A) dusk$\n@>{v},{i},{i/2}@", "module"),
    ("noon$\nV,I\n@>{v},{i}@\n\ndusk$\nV,I\n@>{v},{i/2}@", "module"),
]
PHRASES = """
of, from the roof, in lab A, by Ma, in Boston MA, as of today, not at STC, not corrected, before dark,
set up by Anna, see part F, run C, shelf K, under UV, max effort, in a hurry, for reference, in the sun, no air,
in PA, of a cell, (a), (see notes), with MV Smith, sample 12, on bench 3, rev 2.1, short circuit first,
the usual units, temp staff, in the current year, light wind, at 10 am, the old model, I think, area manager,
na, V Lee, with care, per the manual
"""
PROSE = [phrase.strip() for phrase in PHRASES.split(",")]
TRIALS = 40


@pytest.mark.parametrize(("layout", "device"), LAYOUTS, ids=range(len(LAYOUTS)))
def test_harmless_prose_never_changes_a_value_silently(read, layout, device):
    def outcome(prose):
        pieces = layout.split("$")
        text = "".join(piece + prose.get(place, "") for place, piece in enumerate(pieces))
        try:
            sweep = read(text, device)
        except InputError as error:
            return None, {str(error)}
        values = sweep.voltage.tolist(), sweep.current.tolist(), sweep.irradiance, sweep.temperature, sweep.cells
        return values, set(sweep.warnings)

    clean, known = outcome({})
    assert (clean is None) == ("dusk" in layout)  # with two curves, it must go on asking
    chance, unchanged = random.Random(layout), 0
    for _ in range(TRIALS):
        places = chance.sample(range(layout.count("$")), chance.randint(1, 2))
        prose = {place: " " + " ".join(chance.sample(PROSE, chance.randint(1, 2))) for place in places}
        values, said = outcome(prose)
        assert values == clean or said - known, prose
        unchanged += values == clean
    assert unchanged > TRIALS / 2


@pytest.mark.parametrize(
    "name",
    ["Rear temperature (C)", "Module backside temp. (C)", "Module temperature sensor (C)", "Paneeltemperatuur", "modt"],
)
def test_other_names_for_the_modules_temperature(read, name):
    assert read(f"{name},52\n{TABLE}").temperature == 52


@pytest.mark.parametrize("name", ["Temperature sensor (C)", "Pt100 [°C]"])
def test_a_thermometer_that_may_be_the_modules_is_quoted(read, name):
    sweep = read(f"{name},52\n{TABLE}")
    assert sweep.temperature is None
    assert name in sweep.warnings[0]


def test_voltages_with_their_unit_as_headings(read, points):
    sweep = read("time@=,{v:.2f} V@\n12:00@=,{i}@\n12:01@=,{i/2}@", curve=1)
    assert np.array([sweep.voltage, sweep.current]) == pytest.approx(np.array(points("module")), abs=0.006)
