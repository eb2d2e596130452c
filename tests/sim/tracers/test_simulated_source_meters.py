import numpy as np
import pytest

from pvemu.emulator import WallClock
from pvemu.sim import create_instrument, serve_tcp

BOTH = pytest.mark.parametrize("name", ["keithley-2400", "keithley-2450"])
SWEEP_2400 = ':SENS:CURR:PROT 1;:SOUR:VOLT:MODE SWE;:SOUR:VOLT:STAR 0;STOP 19;:SOUR:SWE:POIN 20;:SENS:FUNC "VOLT"'


@pytest.mark.parametrize(("name", "share"), [("keithley-2400", 0.005), ("keithley-2450", 0.1)])
def test_off_still_draws_current_until_high_impedance_is_chosen_and_again_after_a_reset(client, small, name, share):
    smu = client(name, small)
    smu.send(":SENS:CURR:PROT 1" if name == "keithley-2400" else ":SOUR:VOLT:ILIM 1", ":SENS:CURR:RANG 1")
    assert smu.ask(":OUTP?") == "0"
    assert not smu.tracer.input_open
    assert smu.tracer.operating_point()[1] == pytest.approx(share)
    smu.send(":OUTP:SMOD HIMP")
    assert smu.tracer.input_open
    assert smu.tracer.operating_point() == (pytest.approx(small.voc), 0)
    smu.send("*RST")
    assert not smu.tracer.input_open


def test_the_zero_off_state_is_a_short_circuit(client, small):
    smu = client("keithley-2400", small)
    smu.send(":SENS:CURR:PROT 1;:OUTP:SMOD ZERO")
    assert smu.tracer.operating_point() == (0, pytest.approx(small.isc))


def test_a_2400_sweep_reads_delivered_current_as_negative_with_a_little_noise(client, small):
    smu = client("keithley-2400", small)
    smu.send(SWEEP_2400, ":TRIG:COUN 20;:OUTP ON")
    volts, amps, ohms, time_s, status = np.reshape(smu.numbers(":READ?"), (20, 5)).T
    assert volts == pytest.approx(np.arange(20), abs=0.01)
    assert 0 < np.abs(amps + small.current(np.arange(20))).max() < 5e-4
    assert set(ohms) == {9.91e37}
    assert smu.clock.now() > time_s[-1] > 20 * 0.04
    assert set(status) == {1 << 2 | 1 << 11 | 1 << 12 | 1 << 14}
    assert smu.tracer.output_on
    assert smu.error() == 0


def test_the_2400_trigger_count_decides_how_many_points_there_are(client, small):
    smu = client("keithley-2400", small)
    smu.send(SWEEP_2400, ":FORM:ELEM CURR,VOLT;:OUTP ON")
    assert smu.numbers(":READ?") == pytest.approx([0, -small.isc], abs=0.01)
    smu.send(":FORM:ELEM VOLT;:SOUR:VOLT:MODE LIST;:SOUR:LIST:VOLT 7,1;:SOUR:LIST:VOLT:APP 3;:TRIG:COUN 4")
    assert smu.numbers(":READ?") == pytest.approx([7, 1, 3, 7], abs=0.01)


def test_in_compliance_the_programmed_voltage_is_not_the_real_one(client, small):
    smu = client("keithley-2400", small)
    smu.send(":SENS:CURR:PROT 0.5;:SOUR:VOLT:RANG 20;:SOUR:VOLT 5;:OUTP ON")
    volts, amps, _, _, status = smu.numbers(":READ?")
    assert (volts, int(status) & 8, smu.ask(":SENS:CURR:PROT:TRIP?")) == (5, 8, "1")
    assert amps == pytest.approx(-0.5, abs=1e-3)
    assert smu.numbers(':SENS:FUNC "VOLT";:READ?')[0] == pytest.approx(small.voltage(0.5), abs=0.01)


def test_a_fixed_measure_range_is_a_compliance_of_its_own(client, small):
    smu = client("keithley-2400", small)
    smu.send(":SENS:CURR:PROT 1;:SENS:CURR:RANG 0.1;:OUTP ON")
    _, amps, _, _, status = smu.numbers(":READ?")
    assert (amps, int(status) & (1 << 16 | 8)) == (pytest.approx(-0.105, abs=1e-4), 1 << 16)


@pytest.mark.parametrize(
    ("name", "message", "code"),
    [
        ("keithley-2400", ":READ?", 803),
        ("keithley-2400", ":SENS:CURR:RANG 1", 824),
        ("keithley-2400", ":SENS:VOLT:RANG 20", 823),
        ("keithley-2400", ":SENS:CURR:PROT 1;:SENS:CURR:RANG 1;:SENS:CURR:PROT 1e-4", 822),
        ("keithley-2400", ":SOUR:VOLT:RANG 200;:SENS:CURR:PROT 1", 826),
        ("keithley-2400", ":SENS:CURR:PROT 2", -222),
        ("keithley-2400", ":SOUR:VOLT:RANG 2;:SOUR:VOLT 5", -222),
        ("keithley-2400", ":FORM:DATA SRE", 701),
        ("keithley-2400", ":SOUR:VOLT:ILIM 1", -113),
        ("keithley-2450", ":SENS:CURR:PROT 1", -113),
        ("keithley-2450", ":TRIG:COUN 5", -113),
        ("keithley-2450", ":SOUR:VOLT:ILIM 4", -222),
        ("keithley-2450", ":SOUR:SWE:VOLT:LIN 0,1,1", -222),
        ("keithley-2450", ':TRAC:DATA? 1,5,"defbuffer1"', -222),
    ],
)
def test_what_the_manuals_refuse_gets_an_error_and_no_reply(client, small, name, message, code):
    smu = client(name, small)
    assert smu.ask(message) == ""
    assert (smu.error(), smu.error()) == (code, 0)


@pytest.mark.parametrize(("name", "command"), [("keithley-2400", ":SYST:RSEN"), ("keithley-2450", ":SENS:CURR:RSEN")])
def test_changing_to_four_wires_switches_the_output_off(client, small, name, command):
    assert client(name, small).ask(f":OUTP ON;{command} OFF;:OUTP?;{command} ON;:OUTP?") == "1;0"


def test_a_current_source_whose_limit_is_under_voc_draws_a_harmful_current(client, small, module):
    script = ':OUTP:SMOD HIMP;:SOUR:FUNC CURR;:SENS:FUNC "VOLT";:OUTP ON;:READ?'
    safe, unsafe = client("keithley-2450", small), client("keithley-2450", module)
    assert safe.numbers(script) == pytest.approx([small.voc], abs=0.01)
    assert not safe.tracer.misuse
    assert unsafe.numbers(script) == pytest.approx([21], abs=0.01)
    assert len(unsafe.tracer.misuse) == 2


def test_the_high_voltage_range_caps_the_current(client, small):
    smu = client("keithley-2450", small)
    smu.send(":SOUR:VOLT:ILIM 1;:SOUR:VOLT:RANG 200;:SOUR:VOLT 5;:OUTP ON")
    assert smu.numbers(":READ?") == pytest.approx([-0.105], abs=1e-4)


def test_the_vendors_panel_sweep_runs_on_a_2460(client, small):
    smu = client("keithley-2450", small, model="2460")
    smu.send("*RST", 'SENS:FUNC "CURR"', "SENS:CURR:RANG:AUTO ON", "SENS:CURR:RSEN ON", "SOUR:FUNC VOLT")
    smu.send("SOUR:VOLT:RANG 20", "SOUR:VOLT:ILIM 4", "SOUR:SWE:VOLT:LIN 0, 20, 115, 0.05", "INIT", "*WAI")
    volts, amps = np.reshape(smu.numbers('TRAC:DATA? 1, 115, "defbuffer1", SOUR, READ'), (115, 2)).T
    assert (-volts * amps).max() == pytest.approx(small.pmp, rel=1e-3)
    assert smu.clock.now() > 115 * 0.05
    assert smu.ask("SYST:ERR?") == '0,"No error;0;0 0"'


def test_a_2450_sweep_stops_at_its_first_point_in_limit_unless_told_not_to(client, small):
    smu = client("keithley-2450", small)
    assert smu.ask(":SOUR:VOLT:ILIM 0.5;:SOUR:SWE:VOLT:LIN 0,18,10;:INIT;:TRAC:ACT?") == "1"
    assert smu.ask(':SOUR:SWE:VOLT:LIN 0,18,10,-1,1,BEST,OFF,ON,"defbuffer1";:INIT;:TRAC:ACT?') == "20"
    assert smu.numbers(':TRAC:DATA? 1,1,"defbuffer1",SOUR') == pytest.approx([small.voltage(0.5)], abs=0.01)
    assert smu.numbers(':SOUR:VOLT:READ:BACK OFF;:INIT;:TRAC:DATA? 1,1,"defbuffer1",SOUR') == [0]


def test_the_2450_keeps_an_off_state_for_each_source_function(client, small):
    smu = client("keithley-2450", small)
    smu.send(":OUTP:VOLT:SMOD HIMP")
    assert smu.tracer.input_open
    smu.send(":SOUR:FUNC CURR")
    assert not smu.tracer.input_open


@BOTH
def test_overheating_opens_the_relay_and_blocks_the_output_for_a_time(client, small, name):
    smu = client(name, small)
    smu.send(":OUTP ON")
    smu.tracer.trip()
    assert smu.ask(":OUTP ON;:OUTP?") == "0"
    assert smu.tracer.input_open
    assert smu.error() != 0
    smu.clock.sleep(60)
    assert smu.ask(":OUTP ON;:OUTP?") == "1"


def test_a_serial_break_drops_half_a_command_and_cancels_a_slow_sweep(client, small):
    smu = client("keithley-2400", small)
    smu.link.write(b":SOUR:DEL 100;:OUTP ON;:INIT\r:SOUR:VO\x03")
    assert smu.error() == 0
    assert smu.clock.now() < 1


@pytest.mark.filterwarnings("ignore::FutureWarning")
@BOTH
def test_pymeasure_traces_a_curve(small, name):
    keithley = pytest.importorskip("pymeasure.instruments.keithley", reason="PyMeasure is not installed")
    tracer = create_instrument(name, WallClock(), device=small)
    with serve_tcp(tracer) as server:
        make = keithley.Keithley2400 if name == "keithley-2400" else keithley.Keithley2450
        smu = make(server.resource, visa_library="@py", read_termination="\n", write_termination="\n", timeout=10_000)
        try:
            assert f"MODEL {name[-4:]}" in smu.id
            smu.reset()
            smu.use_front_terminals()
            smu.wires = 4
            assert smu.wires == 4
            smu.apply_voltage(voltage_range=20, compliance_current=1.0)
            smu.measure_current(nplc=0.1)
            if name == "keithley-2400":
                smu.output_off_state = "disconnected"
            else:
                smu.voltage_output_off_state = "HIMP"
            smu.enable_source()
            amps = []
            for smu.source_voltage in (0, 10, 15, 17, 18.5):
                amps.append(smu.current)
            assert amps == pytest.approx(-small.current([0, 10, 15, 17, 18.5]), abs=1e-3)
            assert (smu.source_mode, smu.compliance_current, smu.source_voltage) == ("voltage", 1.0, 18.5)
            if name == "keithley-2400":
                assert smu.measure_all()["voltage"] == pytest.approx(18.5, abs=0.01)
            smu.shutdown()
            assert smu.check_errors() == []
            assert tracer.input_open
        finally:
            smu.adapter.close()
