"""However a unit is written, it is understood or asked for, and never passed over."""

import pytest

from pvemu.emulator import InputError

CELL_W = 2.9003e-3  # by pvlib

MILLIAMPS = [
    "I/mA", "I_mA", "ImA", "i_ma", "mA", "mAmps", "Current-mA", "Current..mA.", "current.ma", "currentmA",
    "currentMa", "currentma", "CURRENT_MA", "CURRENTMA", "Strom in mA", "I [m A]", "Current, mA",
    "Current{mA}", "I <mA>", "Current in milliamperes", "I (mADC)", "电流(毫安)", "Ток, мА", "Imeas(mA)",
    "Current (\uff4d\uff21)", "$I$ (mA)", "mA_current", "Current(mA)_1", "milliamps", "Ipv mA",
    "Current (mA DC)", "Current (㎃)",
]  # fmt: skip
DENSITIES = [
    "J (mA cm⁻²)", "J_mAcm2", "J..mA.cm2.", "J..mA.cm.2.", "Current_mA_cm2", "Current_mA_per_cm2",
    "J (mA/cm^{2})", "J(mA/sqcm)", "J [mA/cm?]", "J (mA/cmÂ²)", "j / mA cm-2", "J (mA·cm\u22122)",
    "Current (mA / cm 2)", "J (mA/cm<sup>2</sup>)", "J (mA cm$^{-2}$)", "Current Density (mA/cm**2)",
    "Current (mA/(cm2))", "J (mA per square cm)", "电流密度(mA/cm2)",
]  # fmt: skip


@pytest.mark.parametrize("heading", MILLIAMPS)
def test_milliamps(read, heading):
    assert read(f"Voltage (V)\t{heading}\n@>{{v}}\t{{1e3*i}}@", "cell").pmp == pytest.approx(CELL_W, rel=0.002)


@pytest.mark.parametrize("heading", DENSITIES)
def test_current_densities(read, heading):
    sweep = read(f"Voltage (V)\t{heading}\n@>{{v}}\t{{j}}@", "cell", area=0.16)
    assert sweep.pmp == pytest.approx(CELL_W, rel=0.002)


@pytest.mark.parametrize(
    "template",
    [
        "Current unit: mA\nVoltage,Current\n@>{v},{1e3*i}@",
        "Units: V, mA\nVoltage,Current\n@>{v},{1e3*i}@",
        "Current unit,mA\nVoltage unit,V\nVoltage,Current\n@>{v},{1e3*i}@",
        "# all currents in mA\nV,I\n@>{v},{1e3*i}@",
        "V,I\n@>{v},{1e3*i}@\n\nCurrent is in mA.",
        "(V),(mA)\nVoltage,Current\n@>{v},{1e3*i}@",
        "Name,Voltage,Current\nUnit,V,mA\n@>{n},{v},{1e3*i}@",
        "Voltage,Current\n@>{v},{1e3*i},mA@",
        "Isc: 3.5 mA\nV,I\n@>{v},{1e3*i}@",
        "Isc (A),0.0035\nVoc (V),1.09\nV,I\n@>{1e3*v},{1e6*i}@",
        "V,I,P (W)\n@>{v},{1e3*i},{p}@",
        "V (V),I,P (mW)\n@>{v},{1e3*i},{1e3*p}@",
        "Y_Unit_Label\tV\tmA\nX0\t0\t0\nX_Value\tVoltage\tCurrent\n@>{t}\t{v}\t{1e3*i}@",
    ],
)
def test_a_unit_stated_elsewhere(read, template):
    assert read(template, "cell").pmp == pytest.approx(CELL_W, rel=0.002)


@pytest.mark.parametrize(
    ("template", "device", "flag"),
    [
        ("V,J\n@>{v},{-j}@", "cell", "--current-unit"),
        ("V,I\n@>{v},{-j}@", "cell", "--current-unit"),
        ("@>{v},{1e3*i}@", "panel", "--current-unit"),
        ("@>{1e3*v},{i}@", "cell", "--voltage-unit"),
        ("V (V),I (10^-3 A)\n@>{v},{i}@", "module", "--current-unit"),
        ("V (V),I (a.u.)\n@>{v},{i/8.2}@", "module", "--current-unit"),
        ("V (V),I (cA)\n@>{v},{100*i}@", "panel", "--current-unit"),
        ("V (V),I (?A)\n@>{v},{1e3*i}@", "cell", "--current-unit"),
        ("V (V),I/Isc\n@>{v},{i/8.2}@", "module", "--current-"),
        ("V (V),Current (V)\n@>{v},{i/10}@", "module", "--current-unit"),
        ("V (V),Current density (mA)\n@>{v},{j}@", "cell", "--current-unit"),
        ("CH0 (voltage), CH1 (current)\n@>{v/0.0256:.0f},{i/0.0032:.0f}@", "module", "raw counts"),
        ("V (V),J (mA/cm2)\n@>{v},{j}@", "cell", "--area"),
        ("Area: 0.16\nV (V),J (mA/cm2)\n@>{v},{j}@", "cell", "--area"),
        ("Cell area: 0.16 cm2\nPixel area: 0.2 cm2\nV (V),J (mA/cm2)\n@>{v},{j}@", "cell", "several areas"),
    ],
)
def test_an_open_unit_names_its_flag(read, template, device, flag):
    with pytest.raises(InputError, match=flag):
        read(template, device)


@pytest.mark.parametrize(
    ("template", "device", "words"),
    [
        ("V,I\n@>{v},{80*i}@", "panel", "--current-unit"),  # 12 A at 6 V
        ("V,I\n@>{v},{500*i}@", "cell", "--current-unit"),  # 1.75 A at 1.1 V
        ("V,I\n@>{v},{i}@", "string", "--voltage-unit mV"),
        ("Isc [A],8.21\nV (V),I (mA)\n@>{v},{i}@", "module", "--current-unit"),
        ("V (V),I (A)\n@>{v},{1e3*i}@", "module", "--current-unit"),
        ("V (V),I (A)\n@>{1e3*v},{i}@", "module", "--voltage-unit"),
    ],
)
def test_a_doubtful_unit_is_warned_of(read, template, device, words):
    assert words in " ".join(read(template, device).warnings)


def test_flags_overrule_the_file(read):
    sweep = read(
        "Area: 1 cm2\nV (V),I (A)\n@>{1e3*v},{j}@", "cell", voltage_unit="mV", current_unit="mA/cm2", area=0.16
    )
    assert sweep.pmp == pytest.approx(CELL_W, rel=0.002)


@pytest.mark.parametrize("flags", [{"voltage_unit": "mA"}, {"current_unit": "W"}, {"area": 0}, {"area": float("nan")}])
def test_a_bad_flag_is_named(read, flags):
    with pytest.raises(InputError, match="--" + next(iter(flags)).replace("_", "-")):
        read("V,I\n@>{v},{i}@", **flags)
