import struct

import pytest
from pytest import approx

from pvemu.app.bench.connect import connect
from pvemu.drivers import Channel, Options, Protection, attach, find_driver
from pvemu.drivers.links import Address, SerialLink
from pvemu.drivers.modbus import ModbusClient, crc, request_frame
from pvemu.emulator import InputError, InstrumentError, LinkError, VirtualClock
from pvemu.sim import Fault, SimLink, create_instrument
from pvemu.sim.registry import instrument_class

RIDEN = find_driver("riden")
# Registers 0 to 12 of a real DPS5020 at 704 W.
DPS5020 = bytes.fromhex("01 03 1a 125c 0640 11d5 0607 1325 14a5 0000 0000 0001 0001 0000 139c 0011 51a2")


def read(address, count, values):
    body = struct.pack(f">3B{count}H", 1, 3, 2 * count, *(values.get(address + n, 0) for n in range(count)))
    return request_frame(1, 3, address, count), body + crc(body)


def write(address, value):
    return (request_frame(1, 6, address, value),) * 2


class Bench:
    """The driver on a twin, which `prepare` may change first. `panel` stands for a hand on the front panel."""

    def __init__(self, model="RD6006", prepare=lambda bench: None, faults=(), link=SimLink, **options):
        self.clock, options = VirtualClock(), Options(options)
        self.twin = create_instrument("riden", self.clock, load="resistor:10", model=model)
        self.panel = ModbusClient(Channel(SimLink(self.twin, self.clock), self.clock)).write_register
        prepare(self)
        self.channel = Channel(link(self.twin, self.clock, faults), self.clock)
        identity = attach.identify(self.channel, RIDEN, options, "the twin")
        self.supply = attach.create(self.channel, RIDEN, identity, options)

    def on(self, volts=12, amps=2):
        self.supply.configure(Protection(30, 4))
        self.supply.set_levels(volts, amps)
        self.supply.set_output(True)
        return self


def test_the_bytes_of_a_run_on_an_rd6006(script):
    state = {8: 500, 9: 1000, 14: 6800}
    supply = script.attach("riden", read(0, 13, {0: 60062, 1: 1, 2: 2, 3: 128}), read(8, 25, state))
    assert supply.identity == "Riden,RD6006,00065538,V1.28"
    script.expect(read(8, 25, state), write(8, 0), write(9, 0), write(82, 1501), write(83, 6000))
    script.expect(read(68, 16, {82: 1501, 83: 6000}))
    supply.configure(Protection(15.001, 7))
    state |= {8: 1200, 9: 1500}
    script.expect(write(8, 1200), write(9, 1500), read(8, 25, state), write(18, 1))
    supply.set_levels(12.009, 1.5)
    supply.set_output(True)
    script.expect(read(8, 25, state | {10: 750, 11: 1499, 13: 9999, 17: 1, 18: 1}))
    assert supply.measure() == (approx(7.5), approx(1.499), True, "cc", None, None)
    script.expect(write(9, 1000), write(8, 1300), write(18, 0))  # the falling one first
    supply.set_levels(13, 1)
    supply.set_output(False)


def test_a_real_dps5020s_registers_are_understood(script):
    state = read(0, 10, dict(enumerate(struct.unpack(">13H", DPS5020[3:-2]))))
    supply = script.attach("riden", (request_frame(1, 3, 0, 13), DPS5020), state)
    assert (supply.identity, supply.spec.max_current) == ("Riden,DPS5020,0,V1.7", 20)
    script.expect(state, state, write(9, 0))
    assert supply.measure()[:5] == (approx(45.65), approx(15.43), True, "cc", None)
    assert supply.read_power().power == approx(704.4, abs=0.1)  # its own register says 49.01 W
    supply.set_output(False)


@pytest.mark.parametrize(
    "registers",
    [{0: 60185}, {0: 60245}, {0: 60066}, {0: 60066, 11: 5005}, {11: 5010}, {9: 1500, 11: 5005}, {}],
    ids=str,
)
def test_an_unknown_model_gets_one_question_and_no_write(script, registers):
    with pytest.raises(InstrumentError, match=r"no Riden that pvemu knows.*Nothing was written"):
        script.attach("riden", read(0, 13, registers))


def test_an_rd_that_delivers_5005_milliamps_is_no_dps(script):
    assert "RD6006" in script.attach("riden", read(0, 13, {0: 60062, 11: 5005}), read(8, 25, {14: 6800})).identity


@pytest.mark.parametrize("model", instrument_class("riden").models)
def test_each_model_gets_true_volts_and_amps_through_five_registers(model):
    bench = Bench(model)
    assert not bench.twin.writes and f",{model}," in bench.supply.identity
    bench.on(12, 0.9)
    bench.clock.sleep(1)
    assert bench.twin.operating_point() == approx((9, 0.9), rel=0.01)
    assert bench.supply.measure()[:2] == approx((9, 0.9), rel=0.02)
    assert set(bench.twin.writes) == ({8, 9, 18, 82, 83} if model.startswith("RD") else {0, 1, 9, 82, 83})


def test_no_unchanged_setpoint_is_sent_even_after_reconnecting():
    bench = Bench().on()
    bench.twin.writes.clear()
    bench.supply.set_levels(12.004, 2)
    bench.supply.recover()
    bench.supply.set_levels(12, 2)
    bench.supply.set_levels(12, 1.9)
    assert bench.twin.writes == {9: 1}


def test_a_run_tells_of_flash_wear_and_a_steady_one_stops_writing(small_module):
    with connect("sim:riden", load="resistor:8") as link:
        source, counts = link.instrument, []
        assert any("flash" in note for note in source.spec.notes)
        source.configure(Protection(9, 2))
        source.load(small_module.curve())
        source.set_output(True)
        for _ in range(200):
            source.load(small_module.curve())
            source.read()
            counts.append(link.simulated.writes.total())
        assert counts[-1] - counts[50] <= 15


def test_the_protection_is_written_even_if_it_reads_the_same():
    bench = Bench().on()
    bench.supply.set_output(False)
    bench.panel(19, 1)
    bench.on(volts=35, amps=3.9).clock.sleep(1)
    assert bench.supply.measure()[2:5:2] == (False, "over-voltage protection")


def test_a_turned_knob_is_set_back_and_one_that_keeps_turning_is_a_fault():
    bench, faults = Bench().on(), []
    for _ in range(3):
        bench.panel(8, 1300)
        faults.append(bench.supply.measure().fault)
        bench.supply.set_levels(12, 2)
        assert bench.twin.outputs[0].setting == (12, 2)
    assert faults == [None, None, "other setpoints than it was sent"]


def test_the_output_stays_off_with_other_setpoints_than_were_sent():
    bench = Bench()
    bench.supply.configure(Protection(30, 4))
    bench.supply.set_levels(12, 2)
    bench.panel(8, 2900)
    bench.supply.recover()
    with pytest.raises(InstrumentError, match="holds 29 V"):
        bench.supply.set_output(True)
    assert bench.twin.times_switched_on == 0


def test_protection_that_was_not_taken_is_an_error(script):
    state = read(8, 25, {14: 6800})
    supply = script.attach("riden", read(0, 13, {0: 60062}), state)
    script.expect(state, write(82, 1500), write(83, 2000), read(68, 16, {82: 6200, 83: 2000}))
    with pytest.raises(InstrumentError, match="did not take the protection"):
        supply.configure(Protection(15, 2))


def test_an_rd6012p_is_used_in_the_range_that_it_is_in_and_a_change_is_a_fault():
    bench = Bench("RD6012P", lambda bench: bench.panel(20, 0)).on(12, 0.1)
    assert (bench.supply.spec.max_current, bench.twin.outputs[0].setting) == (6, (12, 0.1))
    bench.panel(20, 1)
    assert "current range" in bench.supply.measure().fault


def test_battery_mode_is_refused_before_any_write_and_is_a_fault_later():
    bench = Bench(prepare=lambda bench: setattr(bench.twin, "battery_mode", True))
    with pytest.raises(InstrumentError, match="battery"):
        bench.on()
    assert not bench.twin.writes
    bench.twin.battery_mode = False
    bench.on().twin.battery_mode = True
    assert "battery" in bench.supply.measure().fault


@pytest.mark.parametrize(
    ("model", "options", "volts"), [("RD6006", {}, 21.6), ("RD6006", {"headroom": "1"}, 23), ("DPH5005", {}, 50)]
)
def test_the_input_voltage_bounds_a_step_down_supply(model, options, volts):
    bench = Bench(model, lambda bench: setattr(bench.twin, "input_voltage", 24), **options).on()
    with pytest.raises(InputError, match=f"0 to {volts} V"):
        bench.supply.set_levels(volts + 0.1, 1)
    bench.twin.input_voltage = 11
    assert bench.supply.measure().fault == (None if model == "DPH5005" else "an input that has sagged to 11 V")


@pytest.mark.parametrize(("model", "address"), [("RD6006", 68), ("DPS5005", 0x57)])
def test_output_on_at_power_up_is_told(model, address):
    assert "power-up" not in str(Bench(model).on().supply.spec.notes)
    assert "power-up" in str(Bench(model, lambda bench: bench.panel(address, 1)).on().supply.spec.notes)


@pytest.mark.parametrize("late_replies", [1, 2, 3])
def test_a_late_reply_that_says_off_is_not_taken_for_a_later_one(late_replies):
    bench = Bench(faults=[Fault("late", 2 + n) for n in range(late_replies)])
    for _ in range(late_replies):
        with pytest.raises(LinkError):
            bench.supply.output_is_on()
    bench.panel(18, 1)
    assert bench.supply.output_is_on()


class PortAt9600(SimLink, SerialLink):
    baud = None

    def set_baud(self, baud):
        self.baud = baud

    def write(self, data):
        super().write(data if self.baud == 9600 else b"\xff")


def test_a_dps_is_found_at_its_own_speed_and_the_guard_remembers_that():
    bench = Bench("DPS5005", link=PortAt9600).on()
    channel = Channel(PortAt9600(bench.twin, bench.clock), bench.clock)
    driver, identity = attach.detect(channel, "source", Options(), Address("serial", "COM1"))
    assert attach.create(channel, driver, identity, Options()).output_is_on()

    attach.use_framing(channel, RIDEN, Options())
    attach.send_off(channel, RIDEN, identity, Options(), bench.channel.answers_at_creation)
    assert not bench.twin.output_on


def test_the_users_speed_and_address_are_the_only_ones_tried():
    with pytest.raises(LinkError, match="Nothing at"):
        Bench("DPS5005", link=PortAt9600, baud="19200")
    assert Bench(prepare=lambda bench: setattr(bench.twin, "units", (7,)), address="7").on().twin.output_on
