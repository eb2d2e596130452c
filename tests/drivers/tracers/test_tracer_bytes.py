"""Each driver's bytes, in order. The replies are in the forms that the vendors' texts and other clients show."""

import pytest

from pvemu.emulator import InputError, InstrumentError, LinkError, SafetyStop

K2400 = b"KEITHLEY INSTRUMENTS INC.,MODEL 2400,1234567,C30   Mar 17 2006 09:29:29/A02  /K/J\r"
K2460 = b"KEITHLEY INSTRUMENTS,MODEL 2460,04512345,1.7.16a\n"
DL3031 = b"RIGOL TECHNOLOGIES,DL3031A,DL3D123456789,00.01.05.00.01\n"
CLEAN = (b":SYST:ERR?\n", b'0,"No error"\n')
ON, OFF = (b":OUTP?\n", b"1\n"), (b":OUTP?\n", b"0\n")


def checked(*commands):
    return [*(command.encode() + b"\n" for command in commands), CLEAN]


OPEN = [b":OUTP:SMOD HIMP\n", b":OUTP OFF\n", CLEAN, *checked(":OUTP:SMOD HIMP")]
RESET = checked("*RST", ":SOUR:FUNC VOLT", ":OUTP:SMOD HIMP")


def each_checked(*commands):
    return [step for command in commands for step in checked(command)]


def test_a_2400_measures_voc_in_a_tiny_limit_and_stops_at_the_first_point_in_compliance(script):
    tracer = script.attach("keithley-2400", (b"*IDN?\n", K2400), wires=4, terminals="rear")
    script.expect(
        *OPEN,
        OFF,
        *RESET,
        *each_checked(":ROUT:TERM REAR", ":SOUR:VOLT:MODE FIXED", ":SENS:FUNC:CONC ON", ':SENS:FUNC:ON "VOLT"'),
        *each_checked(':SENS:FUNC:ON "CURR"', ":SENS:CURR:RANG:AUTO ON", ":SYST:RSEN ON", ":FORM:ELEM VOLT,CURR,STAT"),
        *checked(":SENS:CURR:PROT 1e-05"),
        *checked(":SOUR:VOLT:RANG 200", ":SOUR:VOLT:LEV 0"),
        *checked(":OUTP ON"),
        *[ON, (b":READ?\n", b"+2.000000E+01,-1.000000E-05,+2.253600E+04\r")] * 2,
        ON,
        *OPEN,
        *each_checked(":SOUR:VOLT:RANG 20", ":SENS:CURR:PROT 0.6", ":SOUR:VOLT:LEV 20", ":OUTP ON"),  # 0.6 A at 20 V
        *checked(":SOUR:VOLT:LEV 20"),
        (b":READ?\n", b"+2.000000E+01,-1.000000E-04,+2.252800E+04\r"),
        ON,
        *checked(":SOUR:VOLT:LEV 19.7374"),
        (b":READ?\n", b"+1.990000E+01,-1.050000E-01,+8.806400E+04\r"),  # bit 16, range compliance
        ON,
        *OPEN,
        OFF,
    )
    with pytest.raises(SafetyStop, match=r"limit of 0\.6 A before its maximum power point"):
        tracer.sweep()


def test_a_2460_reads_its_source_back_and_takes_an_overflow_for_too_high_a_voc(script):
    tracer = script.attach("keithley-2450", (b"*IDN?\n", K2460), (b"*LANG?\n", b"SCPI\n"))
    script.expect(
        *OPEN,
        OFF,
        *RESET,
        *each_checked(":ROUT:TERM FRON", ':SENS:FUNC "CURR"', ":SENS:CURR:RANG:AUTO ON", ":SENS:CURR:RSEN OFF"),
        *checked(":SOUR:VOLT:READ:BACK ON"),
        (b":OUTP:INT:TRIP?\n", b"1\n"),
        *checked(":SOUR:VOLT:ILIM 1e-05"),
        *checked(":SOUR:VOLT:RANG 100", ":SOUR:VOLT:LEV 0"),
        b":OUTP ON\n",
        (b":SYST:ERR?\n", b'0,"No error;0;0 0"\n'),
        ON,
        (b':READ? "defbuffer1",SOUR,READ\n', b"+9.9E37,-1.000000E-05\n"),
        *OPEN,
        *OPEN,
        OFF,
    )
    with pytest.raises(SafetyStop, match="above the 100 V that a 2460 can take"):
        tracer.sweep()


def test_a_2450_in_another_language_is_refused(script):
    with pytest.raises(InstrumentError, match=r"command set is TSP\. Change it to SCPI"):
        script.attach("keithley-2450", (b"*IDN?\n", K2460), (b"*LANG?\n", b"TSP\n"))


def test_a_source_meter_of_unknown_limits_is_refused(script):
    with pytest.raises(InputError, match="knows the limits of the 2400"):
        script.attach("keithley-2400", (b"*IDN?\n", K2400.replace(b"2400", b"2440")))


LOAD_OFF = [b":INP OFF\n", (b":INP?\n", b"0\n")]
LOAD_MODE = [*LOAD_OFF, CLEAN, *checked(":FUNC:MODE FIX", ":FUNC VOLT")]


def load_reads(volts, amps, on=1):
    return [(b":MEAS:VOLT?\n", b"%.6f\n" % volts), (b":MEAS:CURR?\n", b"%.6f\n" % amps), (b":INP?\n", b"%d\n" % on)]


def test_a_dl3000_keeps_under_its_power_rating_and_notices_a_trip(script):
    tracer = script.attach("rigol-dl3000", (b"*IDN?\n", DL3031))
    script.expect(
        *LOAD_MODE,
        (b":FUNC?\n", b"CV\n"),
        *each_checked(":VOLT:RANG MAX", ":SENS OFF"),
        (b":MEAS:VOLT?\n", b"35.000000\n"),
        *checked(":VOLT:VLIM 150"),
        *checked(":VOLT:ILIM 10.0000", ":VOLT 35.0000"),  # 350 W
        *checked(":INP ON"),
        *checked(":VOLT:ILIM 10.0000", ":VOLT 35.0000"),
        *load_reads(35, 0),
        *checked(":VOLT:ILIM 10.0000", ":VOLT 34.5405"),
        *load_reads(34.54, 1),
        *checked(":VOLT:ILIM 10.1332", ":VOLT 33.6069"),
        *load_reads(35, 0, on=0),
        *LOAD_OFF,
    )
    with pytest.raises(InstrumentError, match="switched itself off"):
        tracer.sweep()


def test_reversed_leads_are_named_and_never_loaded(script):
    tracer = script.attach("rigol-dl3000", (b"*IDN?\n", DL3031))
    setup = [(b":FUNC?\n", b"CV\n"), *each_checked(":VOLT:RANG MAX", ":SENS OFF")]
    script.expect(*LOAD_MODE, *setup, (b":MEAS:VOLT?\n", b"-0.700000\n"), *LOAD_OFF)
    with pytest.raises(InstrumentError, match="Swap the leads"):
        tracer.sweep()


def test_a_dl3000_that_stays_in_cc_is_never_switched_on(script):
    tracer = script.attach("rigol-dl3000", (b"*IDN?\n", DL3031))
    script.expect(*LOAD_MODE, (b":FUNC?\n", b"CC\n"), *LOAD_OFF)
    with pytest.raises(InstrumentError, match="stays in CC"):
        tracer.sweep()


def said(message, *lines):
    return message.encode() + b"\n", "".join(
        f"{line}\r\n" for line in (f"Received host message: {message}", *lines)
    ).encode()


def config(setting, *lines):
    return said(f"Config: {setting}", *lines, "Config processed")


def eeprom(*values):
    values = (123456.789, len(values), *values)
    return [f"EEPROM addr: {4 * index}  value: {value:.4f}" for index, value in enumerate(values)]


REPORT = [
    "Bandgap total ADC: 256000 iterations: 1000",
    "Temperature at sensor #1 is 41.25 degrees Celsius",
    "CH1 ADC noise floor (min):3",
    "Isc stable point 1: 15,2001",
    "Isc CH0:0 CH1:2001",
    "0 CH0:100 CH1:2000",
    "1 CH0:1000 CH1:1900",
    "2 CH0:1290 CH1:100",
    "0 Unfiltered CH0:7 Unfiltered CH1:7",
    "Voc CH0:1300 CH1:3",
    "Number of recorded points: 3",
    "Output complete",
    "Waiting for go message or config message",
]


def swinger(script, stored=(), report=REPORT):
    script.arrivals.append((1.5, b"IV Swinger2 sketch version 1.4.6\r\nReady\r\n"))
    tracer = script.attach("iv-swinger2", said("Ready", "Waiting for go message or config message"))
    script.expect(said("pvemu 1."), said("Ready"), config("DUMP_EEPROM", *stored))
    if report:
        script.expect(
            config("READ_ADC 1", "ADC CH0 (voltage): 1300 CH1 (current): 3"),
            config("MAX_IV_POINTS 275"),
            config("MIN_ISC_ADC 100"),
            said("Go", *report),
        )
    script.expect(said("pvemu 2."))
    return tracer


def test_a_blank_swinger_has_the_standard_scale(script):
    sweep = swinger(script).sweep(1000)
    assert sweep.instrument == "IV Swinger2 sketch version 1.4.6"
    assert sweep.voltage == pytest.approx([counts * 25.635e-3 for counts in (100, 1000, 1290, 1300)], rel=1e-4)
    assert sweep.current == pytest.approx([counts * 3.2124e-3 for counts in (2000, 1900, 100, 0)], rel=1e-4)
    assert sweep.temperature == 41.25
    assert not sweep.warnings


def test_a_swinger_uses_its_stored_resistors_slopes_intercepts_and_bandgap(script):
    stored = eeprom(150_000, 15_000, 39_000, 1000, 10_000, 1.01e6, 0.98e6, 0, 0, 0, 50_000, -20_000, 1_200_000)
    sweep = swinger(script, stored).sweep(275)
    count = 1.2 * 1024 / 256 / 4096
    assert sweep.voltage[1] == pytest.approx(1000 * count * 11 * 1.01 + 0.05)
    assert sweep.current[1] == pytest.approx(1900 * count / 40 / 0.01 * 0.98 - 0.02)


def test_an_older_swinger_stores_fewer_values(script):
    sweep = swinger(script, eeprom(150_000, 15_000, 75_000, 1000, 5000, 1e6, 1e6)).sweep(275)
    assert sweep.voltage[1] == pytest.approx(1000 * 5 / 4096 * 11)


def test_a_lost_calibration_line_is_not_taken_for_an_older_board(script):
    with pytest.raises(LinkError, match="not whole"):
        swinger(script, eeprom(150_000, 15_000, 75_000, 1000, 5000, 1e6, 1e6)[:-1], report=None).sweep()


@pytest.mark.parametrize(
    ("report", "error", "words"),
    [
        ([line for line in REPORT if not line.startswith("1 ")], LinkError, "points are missing"),
        ([line.replace("CH1:1900", "CH1:9100") for line in REPORT], LinkError, "12 bits"),
        (["Polling for stable Isc timed out", *REPORT], InstrumentError, r"at least 0\.32 A"),
        (["IV Swinger2 sketch version 1.4.6", "Ready"], LinkError, "restarted"),
    ],
)
def test_a_spoilt_swinger_report_is_refused(script, report, error, words):
    with pytest.raises(error, match=words):
        swinger(script, report=report).sweep(275)
