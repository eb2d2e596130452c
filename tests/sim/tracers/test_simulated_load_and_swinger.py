import re

import numpy as np
import pytest

from pvemu.emulator import InputError, Parameters, VirtualClock
from pvemu.emulator.curves import DiodeCurve
from pvemu.sim import SimLink, create_instrument

READ = ":MEAS:VOLT?;:MEAS:CURR?"


def held_at(load, volts):
    load.send(f":FUNC VOLT;:VOLT {volts};:INP ON")
    load.clock.sleep(0.3)
    return load.numbers(READ)


def test_the_load_follows_the_curve_but_reaches_neither_zero_volts_nor_past_voc(client, module):
    load = client("rigol-dl3000", module)
    assert load.tracer.input_open
    assert load.ask(":FUNC?") == "CC"
    assert held_at(load, 30) == pytest.approx([30, module.current(30.0)], abs=0.02)
    assert held_at(load, 50) == pytest.approx([module.voc, 0], abs=0.02)
    volts, amps = held_at(load, 0)
    assert 0.1 < volts < 1
    assert amps == pytest.approx(module.isc, abs=0.01)
    assert (load.ask(":FUNC?"), load.tracer.input_open, load.error()) == ("CV", False, 0)


def test_a_reading_taken_at_once_has_not_settled(client, module):
    load = client("rigol-dl3000", module)
    held_at(load, 30)
    assert 12 < load.numbers(":VOLT 10;:MEAS:VOLT?")[0] < 28


def test_the_loads_current_limit_clamps_and_its_power_limit_trips(client, module):
    load = client("rigol-dl3000", module, model="DL3021")
    load.send(":VOLT:ILIM 4")
    assert held_at(load, 10) == pytest.approx([module.voltage(4.0), 4], abs=0.02)
    load.send(":VOLT:ILIM 10")
    assert held_at(load, module.vmp)[1] < 0.01  # 220 W into a 200 W load
    assert load.ask(":INP?") == "0"
    assert load.tracer.input_open


def test_the_loads_traps(client, module):
    load = client("rigol-dl3000", module)
    load.send(":POW 7")
    held_at(load, 30)
    assert load.numbers(":MEAS:VOLT?;CURR?;POW?")[2] == 7
    assert load.numbers(f"{READ};:MEAS:POW?")[2] == pytest.approx(30 * module.current(30.0), rel=2e-3)
    load.send(":VOLT:RANG MIN")
    assert load.error() == -221
    load.send(":INP OFF;:VOLT:RANG MIN;:VOLT 20")
    assert load.error() == -222
    load.send(":SYST:REM")
    assert load.error() == -113


def test_a_tracer_measures_a_simulated_source_which_feels_it(client):
    clock = VirtualClock()
    source = create_instrument("rigol-dp800", clock, load="open")
    load = client("rigol-dl3000", source, clock=clock)
    assert held_at(load, 10) == pytest.approx([0, 0], abs=0.01)
    SimLink(source, clock).write(b":APPL CH1,20,2;:OUTP CH1,ON\n")
    clock.sleep(2)
    assert held_at(load, 10) == pytest.approx([10, 2], abs=0.02)
    assert source.operating_point() == pytest.approx((10, 2), abs=0.02)
    load.send(":INP OFF")
    clock.sleep(2)
    assert source.operating_point() == pytest.approx((20, 0), abs=0.02)


def test_a_device_must_be_a_curve_or_a_source():
    with pytest.raises(InputError, match="Curve or a simulated source"):
        create_instrument("iv-swinger2", VirtualClock(), device="KC200GT")


def started(client, device, model=None):
    swinger = client("iv-swinger2", device, model=model)
    assert swinger.link.read(5) == b"IV Swinger2 sketch version 1.4.6\r\nReady\r\n"
    assert swinger.ask("Ready").endswith("Waiting for go message or config message")
    return swinger


def counts(report):
    return np.array(re.findall(r"^\d+ CH0:(\d+) CH1:(\d+)", report, re.MULTILINE), dtype=float).T


def test_the_swinger_echoes_everything_and_ignores_go_until_it_hears_ready(client, module):
    swinger = client("iv-swinger2", module)
    swinger.send("Ready")  # lost in the boot
    swinger.link.read(5)
    assert swinger.ask("Go").splitlines() == ["Received host message: Go", "Ready"]
    assert swinger.ask("*IDN?").splitlines() == ["Received host message: *IDN?", "Ready"]
    assert swinger.ask("x" * 40).startswith("ERROR: Host message too long: xxx")
    assert swinger.ask("Config: MAX_IV_POINTS 999").splitlines()[1:] == ["Config processed", "Ready"]
    assert "MAX_IV_POINTS: 275   max_iv_points: 275" in swinger.ask("Not Ready at all")
    swinger.link.write(b"G")
    swinger.clock.sleep(1.5)
    assert swinger.ask("o") == "Received host message: o"
    swinger.link.reopen()
    assert swinger.link.read(5).startswith(b"IV Swinger2")


@pytest.mark.parametrize(
    ("message", "error"),
    [
        ("Config: SPEED 1", "Unknown config type: SPEED"),
        ("Config: CLK_DIV", "Expected 1 args for config type CLK_DIV, got  0"),
        ("Config: CLK_DIV 1 2 3", "Too many fields in config message"),
    ],
)
def test_the_swinger_refuses_a_bad_configuration(client, module, message, error):
    assert started(client, module).ask(message).splitlines()[1:] == [f"ERROR: {error}", "Config not processed"]


def test_a_blank_swinger_reads_true_with_the_default_scales(client, module):
    swinger = started(client, module, "blank")
    assert swinger.ask("Config: DUMP_EEPROM").splitlines()[1:] == ["Config processed"]
    swinger.ask("Config: MAX_IV_POINTS 140")
    report = swinger.ask("Go")
    ch0, ch1 = counts(report)
    assert 60 < len(ch0) <= 140
    assert ch1[-1] < 20
    assert f"Number of recorded points: {len(ch0)}\r" in report
    assert (ch0 * 25.635e-3 * ch1 * 3.2124e-3).max() == pytest.approx(module.pmp, rel=2e-3)
    assert int(re.search(r"Voc CH0:(\d+)", report)[1]) * 25.635e-3 == pytest.approx(module.voc, abs=0.03)
    assert 8000 < int(re.search(r"Elapsed usecs: (\d+)", report)[1]) < 16_000  # about C x Voc / Isc, and the tail
    assert swinger.tracer.input_open
    assert not swinger.tracer.misuse
    swinger.ask("Go")
    assert swinger.tracer.misuse == {"two sweeps came less than 1 s apart"}


def test_a_calibrated_swinger_reads_true_only_with_its_eeprom_and_bandgap(client, module):
    swinger = started(client, module)
    dump = re.findall(r"EEPROM addr: (\d+)  value: (\S+)", swinger.ask("Config: DUMP_EEPROM"))
    stored = {int(address): float(value) for address, value in dump}
    report = swinger.ask("Go")
    ch0, ch1 = counts(report)
    count = stored[56] / 1e6 * 1024 / (int(re.search(r"total ADC: (\d+)", report)[1]) / 1000) / 4096
    volts = ch0 * count * (stored[8] + stored[12]) / stored[12] * stored[28] / 1e6 + stored[48] / 1e6
    amps = ch1 * count / (1 + stored[16] / stored[20]) / (stored[24] / 1e6) * stored[32] / 1e6 + stored[52] / 1e6
    assert (volts * amps).max() == pytest.approx(module.pmp, rel=2e-3)
    assert (ch0 * 25.635e-3 * ch1 * 3.2124e-3).max() > 1.02 * module.pmp


def test_the_swingers_least_isc_creeps_up_until_it_times_out(client):
    swinger = started(client, DiodeCurve(Parameters(0.36, 1e-10, 1.0, 2000.0, 1.0)), "blank")
    reports = [swinger.ask("Go") for _ in range(15)]
    assert "timed out" not in reports[0]
    assert "Polling for stable Isc timed out" in reports[-1]
    assert counts(reports[-1]).shape == (2, 1)


def test_the_swinger_in_darkness_and_in_saturation(client):
    dark = started(client, DiodeCurve(Parameters(0.0, 1e-9, 0.3, 300.0, 1.6))).ask("Go")
    assert "Voc CH0:0 " in dark
    assert "timed out" not in dark
    swinger = started(client, DiodeCurve(Parameters(15.0, 1e-9, 0.2, 300.0, 1.6)))
    assert counts(swinger.ask("Go"))[1, 0] == 4095
    assert swinger.tracer.misuse


@pytest.mark.parametrize("message", ["Config: RELAY_STATE 1", "Config: WRITE_EEPROM 44 1"])
def test_some_configuration_closes_the_swingers_relay(client, module, message):
    swinger = started(client, module)
    swinger.ask(message)
    assert not swinger.tracer.input_open
