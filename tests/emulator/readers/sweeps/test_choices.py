"""Several curves in a file, what is no curve, and what the text around a table says."""

import numpy as np
import pytest

from pvemu.emulator import InputError, read_sweep


@pytest.fixture(scope="module")
def watts(points):
    return np.prod(points("module"), axis=0).max()


@pytest.mark.parametrize(
    ("template", "second"),
    [
        ("V (V),I noon (A),I dusk (A)\n@>{v},{i},{i/2}@", "dusk"),
        ("V,I,V,I\n@>{v},{i},{v},{i/2}@", 2),
        ("noon,,dusk,\nV (V),I (A),V (V),I (A)\n@>{v},{i},{v},{i/2}@", "dusk"),
        ("@>{v} {i} {i/2}@", 2),
        ("noon\nV,I\n@>{v},{i}@\n\ndusk\nV,I\n@>{v},{i/2}@", "dusk"),
        ("V,I\n@>{v},{i}@\n@>{v},{i/2}@", 2),
        ("V,I\n@>{v},{i}@\n\n\n@<{v},{i/2}@", "falling"),
        ("curve,V,I\n@>noon,{v},{i}@\n@>dusk,{v},{i/2}@", "dusk"),
        ("curve,V,I\n@>noon,{v},{i}\ndusk,{v},{i/2}@", "dusk"),
        ("G (W/m2),V,I\n@>1000,{v},{i}@\n@>500,{v},{i/2}@", "500"),
        ("G (W/m2),V,I\n@>1000,{v},{i}\n500,{v},{i/2}@", "500"),
        ("V,I_opc,V_stc,I_stc\n@>{v},{i},{v},{i/2}@", "stc"),
        ('t,volts,amps\nnoon,"[@={v}, @]","[@={i}, @]"\ndusk,"[@={v}, @]","[@={i/2}, @]"', "dusk"),
        (
            "No.,1,,,,,No.,2\n" + "[Information],,[Volt (V)],[Current (mA)],[J (mA/cm^2)],," * 2 + "\n"
            "@>{'Name,a' if n==0 else 'Area,2' if n<9 else ',':s},{v},{-1e3*i},{-500*i},,,,{v},{-500*i},{-250*i}@",
            2,
        ),
        ("V@=;{v}@\nI@=;{i}@\n\nV@=;{v}@\nI@=;{i/2}@", 2),
    ],
)
def test_one_of_several_curves_must_be_chosen(read, watts, template, second):
    with pytest.raises(InputError, match=r"2 curves\. Choose one with --curve"):
        read(template)
    assert read(template, curve=1).pmp == pytest.approx(watts, rel=1e-4)
    assert read(template, curve=second).pmp == pytest.approx(watts / 2, rel=1e-4)
    with pytest.raises(InputError, match="matches none of its 2 curves"):
        read(template, curve=3)


@pytest.mark.parametrize(
    ("template", "device", "words"),
    [
        ("V (V),I (A)\n@>{v},{0.003497-i}@", "cell", "dark curve"),
        ("V (V),I (A)\n@>{v},{v/50}@", "module", "resistor"),
        ("V (V),I (A)\n@>{v-16},{(v-16)/50+w*1e-4}@", "module", "resistor"),
        ("V (V),I (A)\n@>{v},0@", "module", "no current at all"),
        ("V (V),I (A)\n@>{v},{w*1e-4-2e-4}@", "module", "noise|not"),
        ("V (V),I (A)\n@>{v},{8.2-v/400}@", "module", "ends before a maximum power point"),
        ("V (V),I (A)\n@>{30+v/12},{(32.9-v)/10}@", "module", "starts beyond"),
        ("Time (s),V (V),I (A)\n@>{t},{26+w/3},{7.6-w/11}@", "module", "no PV device|not"),
        ("V (V),I (A)\n@>{4.2-n/40},{1+w/500}@", "module", "no PV device|not"),
        ("Vds (V),Id (A)\n@>{v},{1-2.7**(-v/3)}@", "module", "not"),
        ("V (V),P (W)\n@>{v},{p}@", "module", "no voltage and current"),
        ("Wavelength (nm),EQE (%)\n@>{300+20*n},{10*i}@", "module", "no voltage and current"),
        ("Time (s),Voltage (V)\n@>{t},{i}@", "module", "no voltage and current"),
        ("Year,Sales\n@>{1980+n},{i}@", "module", "no voltage and current|not|no PV"),
        ("Distance,Height\n@>{v},{i}@", "module", "--"),
        ("G,T,Isc,Voc,Imp,Vmp\n@>{25*n},25,{n/5},{30+n/20},{n/5.5},{25+n/30}@", "module", "no voltage and current"),
        ("V,I\n0,8\n30,0", "module", "at least 4"),
        ("Dear colleague,\nthe sweeps follow tomorrow.", "module", "no table"),
        ("V,I\n@>{v:.3f~},{i:.3f~}@", "module", "both between cells and as the decimal mark"),
        ("@>{v:.3f~},{i:.3f~}@", "module", "decimal mark|no voltage and current|--"),
        ("A,B\n@>{v},{i}@", "module", "--voltage-column"),
        ("@>{t},{v},{i}@", "module", "--voltage-column"),
    ],
)
def test_what_is_no_curve_is_refused_with_its_cause(read, template, device, words):
    with pytest.raises(InputError, match=words):
        read(template, device)


@pytest.mark.parametrize("first", [0, 1])
def test_row_numbers_without_a_heading_are_not_the_voltage(read, watts, first):
    assert read(f"V,I\n@<{{n+{first}}},{{v}},{{i}}@").pmp == pytest.approx(watts, rel=1e-4)


def test_whole_volts_are_not_taken_for_row_numbers(read):
    assert read("V,I\n@>{n},{i},{n*i}@").voltage.max() == 39


def test_a_heading_too_few_is_warned_of(read):
    assert "two headings over three columns" in read("V,I\n@<{t},{v},{i}@", current_unit="A").warnings[0]


def test_a_piece_that_is_cut_off_is_warned_of(read):
    sweep = read("V,I\n@>{v},{i}{(chr(10)+'Warming up')*6+chr(10)+'V,I' if n==15 else '':s}@")
    assert sweep.warnings == ("Lines 2 to 17 hold part of a curve, and were not used.",)


def test_columns_named_after_their_samples_need_a_unit(read, watts):
    template = "Voltage(V),Focused,-2mm,+4mm Focus\n@>{v},{i},{i/2},{i/3}@"
    with pytest.raises(InputError, match="--current-unit"):
        read(template, curve="-2mm")
    assert read(template, curve="-2mm", current_unit="A").pmp == pytest.approx(watts / 2, rel=1e-4)


def test_columns_can_be_named(read, watts):
    assert read("@>{t},{v},{i}@", voltage_column=2, current_column=3).pmp == pytest.approx(watts, rel=1e-4)
    sweep = read("a,left,right\n@>{t},{i},{v}@", voltage_column="right", current_column="left", current_unit="A")
    assert sweep.pmp == pytest.approx(watts, rel=1e-4)
    with pytest.raises(InputError, match="must name two columns"):
        read("V,I\n@>{v},{i}@", voltage_column=5)


def test_any_order_and_repeated_points(tmp_path, points, watts):
    rows = np.random.default_rng(0).permutation(np.tile(np.transpose(points("module")), (3, 1)))
    np.savetxt(tmp_path / "s.txt", rows)
    sweep = read_sweep(tmp_path / "s.txt")
    assert (len(sweep), sweep.pmp) == (120, pytest.approx(watts))


@pytest.mark.parametrize("row", [0, 20, 39])
@pytest.mark.parametrize("cell", ["NaN", "", "#DIV/0!", "12. Mai", "9.91e37", "-999"])
def test_a_spoilt_point_is_left_out_with_a_warning(read, row, cell):
    sweep = read(f"V (V);I (A)\n@>{{v}};{{{cell!r} if n=={row} else str(i):s}}@")
    assert len(sweep) == 39
    assert sweep.warnings == (f"Left out points that could not be read, on line {row + 2}.",)


def test_a_low_step_that_ends_before_voc_is_not_taken_for_a_magnitude(read):
    assert read("V (V),I (A)\n@>{0.9*v},{i if n<15 else 1.5+n*1e-4}@").current.min() > 1.4


def test_points_in_compliance_are_marked(read, points):
    sweep = read("V (V),I (A)\n@>{v},{-max(i,-0.001)}@\n1.2,0.001\n1.22,0.001", "cell")
    assert sweep.clipped.sum() == 2 + np.sum(points("cell")[1] < -0.001)


def test_a_flat_top_at_the_stated_limit_is_warned_of(read):
    sweep = read("Current limit (mA): 3.3\nV (V),I (A)\n@>{v},{-min(i,0.0033)}@", "cell")
    assert "top of the curve is cut off" in sweep.warnings[0]


@pytest.mark.parametrize(
    ("preamble", "expected"),
    [
        ("Irradiance (W/m2),812\nModule temperature (°C),47.5\nCells in series,54", (812, 47.5, 54)),
        ("# G = 812 W/m2, T = 47.5 C", (812, 47.5, None)),
        ("Einstrahlung: 0,812 kW/m²\nModultemperatur: 320,65 K", (812, 47.5, None)),
        ("Intensity [mW/cm2]: 81.2\nCell temp: 117.5 F", (812, 47.5, None)),
        ("Ambient temperature,21\nCell temperature,47.5", (None, 47.5, None)),
        ("Ambient temperature,21\nReference irradiance,1000", (None, None, None)),
        ("Temperature coefficient,-0.4\nTemperature,0\nIrradiance,100\nCells,108", (None, None, None)),
        ("Irradiance,Temperature,Operator\n812,47.5,AB", (812, 47.5, None)),
        ("Rated 200 W at 1000 W/m2 and 25 C", (None, None, None)),
    ],
)
def test_conditions_are_taken_only_where_they_are_clear(read, preamble, expected):
    sweep = read(preamble + "\n\nV (V),I (A)\n@>{v},{i}@")
    assert (sweep.irradiance, sweep.temperature, sweep.cells) == pytest.approx(expected)


def test_conditions_in_columns_go_with_their_curve(read):
    sweep = read("V,I,G (W/m2),Tmod (C)\n@>{v},{i},1000,50@\n@dim>{v},{i},500,35@", curve=2)
    assert (sweep.irradiance, sweep.temperature) == (500, 35)
