"""Layouts in the manner of tracers, lab programs and people. Each must give the device's own points."""

import numpy as np
import pytest

MODULES = {
    "iv swinger": "Volts, Amps, Watts, Ohms\n@>{v:.6f},{i:.6f},{p:.6f},{v/i if i>1e-6 else 99999999:.6f}@",
    "bare": "@>{v},{i}@",
    "bare with power": "@<{v} {i} {p}@",
    "bare with a counter": "@>{n+1}\t{v}\t{i}@",
    "bare with the current first": "@>{i},{v}@",
    "current first": "I;U\n@>{i:.4f~};{v:.3f~}@",
    "three decimals after a comma": "U [V];I [A]\n@>{v:.3f~};{i:.3f~}@",
    "quoted decimal commas": 'Spannung (V),Strom (A)\n@>"{v:.3f~}","{i:.3f~}"@',
    "spaces and decimal commas": "U/V I/A\n@>{v:.3f~} {i:.3f~}@",
    "thousands": 'Voltage (mV),Current (mA)\n@>"{1e3*v:,.0f}","{1e3*i:,.0f}"@',
    "millivolts and milliamps": "voltage_mV|current_mA\n@>{1e3*v:.0f}|{1e3*i:.0f}@",
    "both signs": "V (V),I (A)\n@>{-v},{-i}@",
    "markdown": "| Voltage (V) | Current (A) |\n|---|---:|\n@>| {v} | {i} |@\n",
    "latex": "\\begin{tabular}{rr}\n$U$ (V) & $I$ (A) \\\\\n\\hline\n@>{v} & {i} \\\\@\n\\end{tabular}",
    "units on each number": "Voltage,Current\n@>{v} V,{1e3*i} mA@",
    "units on the voltages alone": "voltage_V,current_A,clipped\n@>{v} V,{i},0@",
    "units on the currents alone": "U [V];I\n@>{v:.3f~};{1e3*i:.1f~}mA@",
    "units on one column without headings": "@>{1e3*v:.0f} mV,{i}@",
    "a meter that changes its range": "V,I\n@>{v},{i if i>5 else 1e3*i} {'A' if i>5 else 'mA':s}@",
    "serial monitor": "Starting sweep\n@>12:00:01.1 -> U = {v:.3f} V, I = {1e3*i:.1f} mA@\nDone",
    "serial monitor without units": "@>Voltage: {v:.3f} Current: {i:.4f} Power: {p:.2f}@",
    "serial plotter": "@>V:{v:.3f},I:{i:.4f}@",
    "json lists": '{"name": "x", "voltage": [@={v}, @], "current": [@={i}, @]}',
    "json records": '{"points": [\n@>  {chr(123):s}"v": {v}, "i": {i}{chr(125):s},@\n]}',
    "json records on one line": '[@={chr(123):s}"voltage_V": {v}, "current_mA": {1e3*i}{chr(125):s}, @]',
    "json records over lines": '[\n@>{chr(123):s}\n  "voltage": {v},\n  "current": {i}\n{chr(125):s},@\n]',
    "xml": '<curve>\n@>  <point voltage="{v}" current="{i}"/>@\n</curve>',
    "rows": "Voltage (V)@=,{v}@\nCurrent (A)@=,{i}@\n",
    "row numbers without a heading": '"V" "I"\n@>"{n+1}" {v} {i}@',
    "pandas index": ",voltage,current\n@>{n},{v},{i}@",
    "units under names": "Voltage\tCurrent\tPower\nV\tmA\tW\n@>{v}\t{1e3*i}\t{p}@",
    "a row of comments under the units": "Voltage\tCurrent\nV\tmA\nroof\troof\n@>{v}\t{1e3*i}@",
    "setpoint and reading": "Set Voltage (V),Voltage (V),Current (A)\n@>{v+0.3},{v},{i}@",
    "reference cell": "V,Iref (mA),I (A)\n@>{v},{130+w/10},{i}@",
    "resistor box": "R (ohm),V (V),I (mA),P (mW)\n@<{v/i if i>1e-6 else 1e6},{v},{1e3*i},{1e3*p}@",
    "ina219": "Bus Voltage (V),Shunt Voltage (mV),Current (mA),Power (mW)\n@>{v},{10*i},{1e3*i},{1e3*p}@",
    "spice": "v1\tI(V1)\n@>{v:.15e}\t{i:.6e}@",
    "spice with a node": "v1\tV(out)\tI(R1)\n@>{v:e}\t{v:e}\t{i:e}@",
    "footer": "V,I\n@>{v},{i}@\n\nVoc,32.8\nIsc,8.21\nPmax,202\nFF,0.75\nEnd of data",
    "figures beside the table": "V,I,,Voc,32.8\n@>{v},{i},,,@",
    "chinese": "序号,电压(V),电流(mA),功率(W)\n@>{n},{v},{1e3*i},{p}@",
    "russian": "Напряжение, В;Ток, мА\n@>{v:.3f~};{1e3*i:.1f~}@",  # noqa: RUF001
    "portuguese": "Tensão [V];Corrente [A];Potência [W]\n@>{v:.3f~};{i:.3f~};{p:.1f~}@",
    "field tracer": (
        "Report Date,6/1/2021 12:01:33\nProject File,roof\n\nMEASUREMENTS,MODEL PREDICTIONS\nPmax,202.1,210.0\n"
        "Vmpp,26.5,27.1\nImpp,7.6,7.7\nVoc,32.8,33.1\nIsc,8.21,8.3\n\nSolSensor Measurements\n"
        "Irradiance (W/m^2),951.2\nTemperature (Deg C) Thermocouple 1,44.5\nPitch (Deg),20\n\nIV Measurements:\n"
        "VOLTS,AMPS,WATTS\n@>{v},{i},{p}@"
    ),
    "fixed width": " Curve 12\n Isc  8.21\n Voc 32.8\n   #      Volts       Amps\n@>{n:4d} {v:10.4f} {i:10.4f}@",
    "labview": (
        "LabVIEW Measurement\t\nWriter_Version\t2\nDecimal_Separator\t,\n***End_of_Header***\t\n\t\nChannels\t2\t\t\n"
        "Samples\t40\t40\t\nY_Unit_Label\tVolts\tAmps\t\nX0\t0,0000E+0\t0,0000E+0\t\nDelta_X\t0,001\t0,001\t\n"
        "***End_of_Header***\t\t\t\nX_Value\tVoltage\tCurrent\tComment\n@>{t:.3f~}\t{v:.6f~}\t{i:.6f~}@"
    ),
    "source meter's buffer": (
        "Style,Standard\nAppend Mode,1\nFill Mode,1\nCapacity,100000\nCount,40\nBase Time Seconds,1600000000\n"
        "Reading,Unit,Range Digits,Disp Digits,Math,Start Group,Limit1 High,Terminal,Value,Unit,Digits,Output,Date\n"
        "@>{-i:e},Amp DC,10,5.5,F,F,F,Front,{v:e},Volt DC,0.00001,T,09/13/2020@"
    ),
    "source meter's five fields": "@>{v:+.6E},{-i:+.6E},+9.910000E+37,{1000+t:+.6E},+2.150800E+04@",
    "json pairs": "[\n@>  [{v}, {i}],@\n]",
    "xml elements": "<Curve>\n@><P><Volts>{v}</Volts><Milliamps>{1e3*i}</Milliamps></P>@\n</Curve>",
    "a prefix parted from its unit": "Voltage V,Current M A\n@>{v},{1e3*i}@",
    "units in words": "voltage_milli_volts,Current (milli Amps)\n@>{1e3*v},{1e3*i}@",
    "rows in one quoted cell": 'Title\n"U [V];I [A]"\n@>"{v:.3f~};{i:.3f~}"@',
    "negatives in brackets": "V (V),I (A)\n@>{v},({i+1e-9:.4f})@",
    "tagged rows": "SetupTitle, IV\nDimension1, 40, 40\nDataName, V1, I1\n@>DataValue, {v}, {-i}@",
    "channel names": "CH1 Voltage,CH1 Current,CH1 Time\n@>{v},{-i},{t}@",
    "pairs in a cell": "time,curve\n2013-12-29 09:00:00,V*I#@={v}*{i}#@",
    "names in the preamble": (
        "[Measurement]\nLabel1:\tTemperature\t[°C]\nLabel2:\tCurrent\t[mA]\nLabel3:\tVoltage\t[V]\n\n**Data**\n"
        "@>{25+w/100}\t{1e3*i}\t{v}@"
    ),
    "names in comments": "# column 1: current (mA)\n# column 2: voltage (V)\n@>{1e3*i} {v}@",
    "a summary in the table's own columns": "V (V),I (A)\n@>{v},{i}@\nMPP\n",
    "up and down": "V (V),I (A)\n@>{v},{i}@\n@<{v},{i}@",
    "heading repeated on each page": "V (V),I (A)\n@>{v},{i}@\n\f\nV (V),I (A)\n@>{v},{i}@",
    "a page break with its title": "V (V),I (A)\n@>{v},{i}{chr(10)+'Page 2'+chr(10)+'V,I' if n==30 else '':s}@",
    "zero padding": "V (V),I (A)\n@>{v},{i}@\n" + "0,0\n" * 60,
    "count on the first line": "40\n@>{v} {i}@",
    "key points on the first line": "8.21,32.8,7.6,26.5,202,1000,25\n@>{v},{i}@",
}

CELLS = {
    "density with an area": "Area (cm2): 0.16\nV (V)\tJ (mA/cm^2)\n@<{v}\t{-j}@",
    "area in mm2": "Active area;16;mm²\nU [V];J [A/m²]\n@>{v:.4f~};{10*j:.3f~}@",
    "area under the table": "V (V),J (mA cm-2)\n@>{v},{-j}@\n\nPixel area: 0.16 cm2",
    "current and density": "V [V],I [mA],P [mW],J [mA/cm2],P [mW/cm2]\n@<{v},{-1e3*i},{-1e3*p},{-j},{-j*v}@",
    "unit from jsc": (
        "Compliance = 2.00000E-1 A\nTemp A = 0.000000\n\nDevice Area = 0.160000 cm2\nJsc (mA/cm2)\t-2.18500E+1\n"
        "Voc (V)\t1.08800E+0\nFF (%)\t6.2E-1\n\n\nVoltage\tCurrent1\t\t\n@<{v:.5E}\t{-j:.5E}@"
    ),
    "dark beside light": (
        "Cell area(cm^2)\t[0.16, 0.16]\nVoltage (V)_a_Dark\tCurrent Density(mA/cm^2)_a_Dark\tVoltage (V)_a_Light\t"
        "Current Density(mA/cm^2)_a_Light\n@>{v}\t{21.85-j}\t{v}\t{-j}@"
    ),
    "potentiostat": (
        "Linear Sweep Voltammetry\nInit E (V) = -0.2\nFinal E (V) = 1.2\nSensitivity (A/V) = 1e-3\n\n"
        "Potential/V, Current/A\n\n@>{-v:.4f}, {i:.4e}@"
    ),
    "potentiostat with a table of tags": (
        "EXPLAIN\nTAG\tLSV\nAREA\tQUANT\t1.0\tElectrode Area (cm^2)\nCURVE\tTABLE\n"
        "\tPt\tT\tVf\tIm\tVu\tSig\tAch\tIERange\tOver\n"
        "\t#\ts\tV vs. Ref.\tA\tV\tV\tV\t#\tbits\n"
        "@>\t{n}\t{t}\t{v:E}\t{-i:E}\t0.0E+000\t{v+0.001:E}\t{w*1e-4:E}\t9\t...........@"
    ),
    "working electrode": "Potential applied (V);t (s);WE(1).Current (A);WE(1).Potential (V)\n@>{v+4e-4};{t};{-i};{v}@",
    "microamps": "V (mV),I (µA)\n@>{1e3*v},{1e6*i}@",
    "magnitudes": "V (V),|I| (A)\n@>{v},{abs(i)}@",
    "figures above": "Voc V\tIsc A\tJsc mA/cm2\tImax A\n1.088\t0.0035\t21.85\t0.0033\n\nVmeas\tImeas\n@>{v}\t{i}@",
    "unit in the row of units": "Area [cm²]:\t0.16\nBias\tpixel 1\n[V]\t[mA/cm²]\n@>{v}\t{-j}@",
}


def assert_same_points(sweep, volts, amps):
    order = np.argsort(sweep.voltage)
    repeats = len(sweep) // len(volts)
    assert sweep.voltage[order] == pytest.approx(np.repeat(volts, repeats), abs=1e-3 * volts.max())
    assert sweep.current[order] == pytest.approx(np.repeat(amps, repeats), abs=1e-3 * amps.max())


@pytest.mark.parametrize("name", MODULES)
def test_a_module(read, points, name):
    assert_same_points(read(MODULES[name]), *points("module"))


@pytest.mark.parametrize("name", CELLS)
def test_a_lab_cell(read, points, name):
    assert_same_points(read(CELLS[name], "cell"), *points("cell"))


@pytest.mark.parametrize("device", ["string", "panel", "wafer", "cell"])
@pytest.mark.parametrize("template", ["V,I\n@>{v},{i}@", "Voltage (V)\tCurrent (A)\n@<{v}\t{-i}@"])
def test_any_size_of_device(read, points, template, device):
    assert_same_points(read(template, device), *points(device))


@pytest.mark.parametrize(
    ("heading", "encoding"),
    [
        ("Spannung [V];Stromstärke [µA]", encoding)
        for encoding in ("cp1252", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "mac_roman")
    ]
    + [("电压(V);电流(μA)", "gb18030"), ("電圧(V);電流(μA)", "cp932"), ("Напряжение (V);Ток (мкА)", "cp1251")],
)
def test_any_encoding(read, points, heading, encoding):
    assert_same_points(read(heading + "\r\n@>{v};{1e6*i}\r@", "cell", encoding), *points("cell"))
