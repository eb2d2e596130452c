"""Clients that others wrote for the real instruments drive the simulated ones, on loopback or a pseudo-terminal."""

import os
import time

import pytest
import serial
from pytest import approx

from pvemu.emulator.clock import WallClock
from pvemu.sim import create_instrument, serve_pty, serve_tcp

PATIENCE_MS = 30_000
SETTLING_S = 0.5  # the simulated output follows the clock, so a longer wait changes nothing
needs_pty = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning:pymeasure")


def client_module(name):
    return pytest.importorskip(name, reason=f"{name.split('.')[0]} is not installed; it is in the extra `clients`")


def supply(name, model, ohms):
    return create_instrument(name, WallClock(), load=f"resistor:{ohms}", model=model)


def test_qcodes_drives_the_rigol_dp832():
    client = client_module("qcodes.instrument_drivers.rigol").RigolDP832
    with serve_tcp(source := supply("rigol-dp800", "DP832", 10)) as server:
        rigol = client("rigol", server.resource, visalib="@py", terminator="\n", timeout=PATIENCE_MS / 1000)
        try:
            channel = rigol.ch2
            channel.set_voltage(12)
            channel.set_current(2)
            channel.ovp_value(15)
            channel.ovp_state("on")
            channel.state("on")
            assert (rigol.IDN()["model"], channel.set_voltage(), channel.ovp_value()) == ("DP832", 12, 15)
            time.sleep(SETTLING_S)
            assert (channel.voltage(), channel.current(), channel.power()) == approx((12, 1.2, 14.4), rel=0.01)
            assert (channel.mode(), rigol.ch1.state()) == ("ConstantVoltage", "OFF")
            channel.set_current(0.5)
            assert channel.set_current() == 0.5
            time.sleep(SETTLING_S)
            assert (channel.mode(), channel.voltage()) == ("ConstantCurrent", approx(5, rel=0.01))
            channel.ocp_value(0.4)
            channel.ocp_state("on")
            assert channel.state() == "OFF"
        finally:
            rigol.close()
    assert not source.errors and not source.output_on


def test_pymeasure_drives_the_siglent_spd1305x():
    client = client_module("pymeasure.instruments.siglenttechnologies").SPD1305X
    with serve_tcp(source := supply("siglent-spd", "SPD1305X", 4)) as server:
        siglent = client(server.resource, visa_library="@py", timeout=PATIENCE_MS)
        try:
            channel = siglent.ch_1
            channel.voltage_setpoint, channel.current_limit = 12, 2
            channel.enable_output(True)
            siglent.enable_4W_mode(True)
            siglent.enable_local_interface(False)
            assert (channel.voltage_setpoint, channel.current_limit, siglent.selected_channel) == (12, 2, 1)
            time.sleep(SETTLING_S)
            assert (channel.voltage, channel.current, channel.power) == approx((8, 2, 16), rel=0.01)
            status = siglent.system_status_code
            assert status == status.CONSTANT_CURRENT | status.OUTPUT_ENABLED | status.FOUR_WIRE
            siglent.shutdown()
            assert status.OUTPUT_ENABLED not in siglent.system_status_code
        finally:
            siglent.adapter.close()
    assert not source.errors and not source.output_on


@needs_pty
def test_pymeasure_drives_the_tdk_gen40_38(caplog):
    client = client_module("pymeasure.instruments.tdk").TDK_Gen40_38
    with serve_pty(source := supply("tdk-genesys", "GEN40-38", 2)) as server:
        tdk = client(f"ASRL{server.resource}::INSTR", visa_library="@py", timeout=PATIENCE_MS)
        try:
            tdk.remote, tdk.over_voltage, tdk.pass_filter, tdk.foldback_enabled = "REM", 20, 23, False
            tdk.voltage_setpoint, tdk.current_setpoint, tdk.output_enabled = 12, 10, True
            time.sleep(SETTLING_S)
            assert tdk.id == ["LAMBDA", " GEN40-38"]
            assert (tdk.voltage, tdk.current) == approx((12, 6), rel=0.01)
            assert (tdk.mode, tdk.output_enabled, tdk.pass_filter, len(tdk.status)) == ("CV", True, 23, 6)
            assert tdk.display == approx([12, 12, 6, 10, 20, 0], rel=0.01)
            assert "Received error" not in caplog.text
            tdk.voltage_setpoint = 19.5
            assert "E01" in caplog.text and tdk.voltage_setpoint == 12
            tdk.output_enabled = False
        finally:
            tdk.adapter.close()
    assert not source.output_on


class PatientPort(serial.Serial):
    """koradctl asks again after 100 ms, and on a busy machine would then read two replies as one."""

    def read(self, size=1):
        for _ in range(50):
            if data := super().read(size):
                return data
        return b""


@needs_pty
def test_koradctl_drives_the_korad():
    client = client_module("koradctl").PowerSupply
    with (
        serve_pty(source := supply("korad", "KA6005P", 10)) as server,
        PatientPort(server.resource, timeout=0.1) as port,
    ):
        korad = client(port)
        assert korad.get_identity() == "KORAD KA6005P V4.2"
        korad.set_voltage_setpoint(12)
        korad.set_current_setpoint(0.5)
        korad.set_output_state(True)
        assert (korad.get_voltage_setpoint().value, korad.get_current_setpoint().value) == (12, 0.5)
        time.sleep(SETTLING_S)
        assert [reading.value for reading in korad.get_output_readings()] == approx([5, 0.5, 2.5], rel=0.02)
        assert korad.get_status().cc_active
        korad.set_output_state(False)
        assert not korad.get_output_state()
    assert not source.output_on


@needs_pty
def test_the_tenma_passes_the_suite_with_which_koradctl_accepts_a_real_supply():
    suite, client = client_module("koradctl.test").TestSuite, client_module("koradctl").PowerSupply
    source = supply("korad", "72-2540V2.1", suite.TEST_LOAD)
    with serve_pty(source) as server, PatientPort(server.resource, timeout=0.1) as port:
        suite(client(port)).run()
    assert (source.times_switched_on, source.output_on) == (5, False)
