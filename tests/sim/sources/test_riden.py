"""The simulated Riden against recorded frames, and driven by others' clients on a pseudo-terminal."""

import os
import struct
import time

import pytest
from pytest import approx

from pvemu.drivers.modbus import request_frame
from pvemu.emulator import VirtualClock, WallClock
from pvemu.sim import SimLink, create_instrument, serve_pty

needs_pty = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


class Supply:
    def __init__(self, model, load="open"):
        self.clock = VirtualClock()
        self.twin = create_instrument("riden", self.clock, load=load, model=model)
        self.link = SimLink(self.twin, self.clock)

    def ask(self, frame):
        self.link.write(bytes.fromhex(frame) if isinstance(frame, str) else frame)
        return self.link.read(1)

    def read(self, address, count=1):
        return list(struct.unpack(f">{count}H", self.ask(request_frame(1, 3, address, count))[3:-2]))

    def write(self, *settings):
        for setting in settings:
            assert self.ask(frame := request_frame(1, 6, *setting)) == frame
        self.clock.sleep(1)


def test_the_vendors_poll_is_answered_in_the_time_reported_of_a_real_unit():
    supply = Supply("RD6012P")
    assert len(supply.ask("01 03 00 04 00 26 85 D1")) == 5 + 2 * 38
    assert supply.clock.now() == approx(0.121, abs=0.005)


def test_the_protection_reads_as_in_a_capture_of_an_rd6006():
    supply = Supply("RD6006")
    supply.write((82, 699), (83, 3990))
    assert supply.ask("01 03 00 50 00 04 44 18")[7:11] == bytes.fromhex("02 BB 0F 96")


def test_a_dps5020_gives_the_registers_of_a_capture_with_its_wrapped_power():
    supply = Supply("DPS5020", f"resistor:{45.65 / 15.43}")
    supply.twin.input_voltage = 52.85
    supply.write((0, 4700), (1, 1543), (9, 1))
    words = supply.read(0, 13)
    assert words[2:4] == approx([4565, 1543], abs=3) and words[4] == approx(4901, abs=100)
    assert words[5:] == [5285, 0, 0, 1, 1, 0, 5020, 17]


@pytest.mark.parametrize(("model", "is_on"), [("RD6006", False), ("DPS5005", True)])
def test_one_frame_sets_a_milliamp_on_an_rd_and_switches_a_dps_on(model, is_on):
    supply = Supply(model)
    supply.write((9, 1))
    assert supply.twin.output_on == is_on


@pytest.mark.parametrize(
    ("model", "frame", "code"),
    [
        *(("RD6006", request_frame(1, 6, address, 1), 2) for address in (0, 10, 32, 54, 62, 256)),
        ("RD6006", request_frame(1, 4, 0, 1), 1),
        ("RD6006", request_frame(1, 16, 8, 2, data=bytes([4, 0, 1, 0, 1])), 3),
        ("DPS5005", request_frame(1, 3, 0, 33), 3),
        ("DPS5005", request_frame(1, 6, 18, 0), 2),
    ],
)
def test_what_no_document_allows_is_refused(model, frame, code):
    assert Supply(model).ask(frame)[1:3] == bytes([frame[1] | 0x80, code])


def test_a_value_out_of_range_is_acknowledged_and_ignored():
    supply = Supply("RD6006")
    supply.write((9, 1500), (9, 7000))
    assert supply.read(9) == [1500]


@pytest.mark.parametrize(("protection", "code"), [((82, 1000), 1), ((83, 1000), 2)])
def test_protection_trips_the_output_unless_a_preset_has_replaced_it(protection, code):
    supply = Supply("RD6006", "resistor:10")
    supply.write((8, 1200), (9, 2000), protection, (18, 1))
    assert supply.read(16, 3) == [code, 0, 0]
    supply.write((19, 1), (18, 1))
    assert supply.read(16, 3) == [0, 0, 1] and supply.read(protection[0]) == [1000]


@pytest.mark.parametrize(("model", "volts"), [("DPS5005", 22.5), ("DPH5005", 30)])
def test_only_the_dph_steps_up(model, volts):
    supply = Supply(model)
    supply.twin.input_voltage = 24
    supply.write((0, 3000), (9, 1))
    assert supply.twin.operating_point()[0] == approx(volts, abs=0.02)


@needs_pty
@pytest.mark.parametrize(("model", "number"), [("RD6006", 6006), ("RD6018", 6018)])
def test_the_rd6006_package_drives_it(model, number):
    client = pytest.importorskip("rd6006", reason="rd6006 is not installed; it is in the extra `clients`")
    twin = create_instrument("riden", WallClock(), load="resistor:5", model=model)
    with serve_pty(twin) as server, pytest.MonkeyPatch.context() as patch:
        patch.setattr("serial.Serial._timeout", property(lambda _: 30, lambda *_: None), raising=False)  # not 0.05 s
        riden = client.RD6006(server.resource)
        try:
            riden.voltage, riden.current, riden.enable = 12, 1.5, 1
            time.sleep(0.3)
            assert twin.operating_point() == approx((7.5, 1.5), rel=0.005)
            assert (riden.type, riden.measvoltage, riden.meascurrent) == approx((number, 7.5, 1.5), abs=0.04)
            riden.enable = 0
            assert not twin.output_on
        finally:
            riden.instrument.serial.close()


@needs_pty
def test_minimalmodbus_drives_the_dps_by_the_registers_of_its_document():
    modbus = pytest.importorskip("minimalmodbus", reason="minimalmodbus is not installed; the extra `clients` has it")
    twin = create_instrument("riden", WallClock(), load="resistor:10", model="DPS5005")
    with serve_pty(twin) as server:
        dps = modbus.Instrument(server.resource, 1)
        with dps.serial:
            dps.serial.timeout = 30
            dps.write_registers(0, [1200, 1500])
            dps.write_register(9, 1, functioncode=6)
            time.sleep(0.3)
            assert dps.read_registers(2, 2) == approx([1200, 1200], abs=5)
            assert twin.operating_point() == approx((12, 1.2), rel=0.005)
