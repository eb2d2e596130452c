"""EPEver and Renogy, against captures and against replies that pymodbus builds; and the choice of a monitor."""

import pytest
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU
from pymodbus.pdu import register_message as pdu

from pvemu.drivers import Channel
from pvemu.drivers.modbus import ModbusReader, ModbusRefusal
from pvemu.drivers.monitors import parse_monitor
from pvemu.drivers.monitors.stream import MOST_BYTES_A_SECOND
from pvemu.emulator import InputError, LinkError

theirs = FramerRTU(DecodePDU(False)).buildFrame


def inputs(address, *words):
    request = pdu.ReadInputRegistersRequest(dev_id=1, address=address, count=len(words))
    return theirs(request), theirs(pdu.ReadInputRegistersResponse(dev_id=1, registers=list(words)))


def ask_renogy(unit):
    return theirs(pdu.ReadHoldingRegistersRequest(dev_id=unit, address=0x100, count=34))


def captured(shared_data, name):
    lines = (shared_data / "captures" / name).read_text().splitlines()
    return [tuple(map(bytes.fromhex, line.split("->"))) for line in lines]


def test_the_epever_capture(script, shared_data):
    unit, words = ModbusReader(Channel(script, script.clock)), {}
    for request, reply in captured(shared_data, "epever-tracer2215bn.txt")[1:]:  # its identity is never asked for
        script.expect((request, reply))
        address = int.from_bytes(request[2:4])
        if request[1] == 4:
            (words[address],) = unit.read_input(address)
        else:
            with pytest.raises(ModbusRefusal):
                unit.read_holding(address)
    script.expect(inputs(0x3100, *(words[at] for at in range(0x3100, 0x3106))), inputs(0x3201, words[0x3201]))
    (reading,) = parse_monitor("epever:sim").create(script, script.clock).poll()
    assert (reading.pv_voltage, reading.pv_power, reading.battery_voltage, reading.state) == (1.97, 0, 12.96, "off")


def test_the_renogy_capture_is_found_at_the_address_that_any_unit_answers(script, shared_data):
    replies = {int.from_bytes(address): reply for address, reply in captured(shared_data, "renogy-rover40.txt")}
    script.expect(ask_renogy(1), (ask_renogy(255), replies[0x100]), (ask_renogy(255), replies[0x100]))
    monitor = parse_monitor("renogy:sim").create(script, script.clock)
    with pytest.raises(LinkError):
        monitor.poll()
    (reading,) = monitor.poll()
    assert (reading.pv_voltage, reading.pv_current, reading.battery_voltage) == (23.2, 0.04, 14.4)
    assert (reading.state, reading.limiting, monitor.garbled) == ("absorption", True, 0)
    assert monitor.poll() == [reading]
    unit = ModbusReader(Channel(script, script.clock), 255)
    for address, count, last in ((0x000C, 8, int.from_bytes(b"40")), (0x001A, 1, 16), (0xE004, 1, 4)):
        request = pdu.ReadHoldingRegistersRequest(dev_id=255, address=address, count=count)
        script.expect((theirs(request), replies[address]))
        assert unit.read_holding(address, count)[-1] == last


@pytest.mark.parametrize(
    ("status", "state", "limiting"), [(0b1001, "boost", False), (0b0101, "float", True), (0b0111, "fault", False)]
)
def test_an_epever_above_655_watts(script, status, state, limiting):
    script.expect(inputs(0x3100, 7000, 1000, 70000 - 65536, 1, 2650, 2590), inputs(0x3201, status))
    (reading,) = parse_monitor("epever:sim").create(script, script.clock).poll()
    assert (reading.pv_power, reading.battery_current, reading.state, reading.limiting) == (700, 25.9, state, limiting)


def test_a_flood_is_thrown_away(script):
    monitor = parse_monitor("lines:sim").create(script, script.clock)
    script.arrivals = [(0.0, b"\nvpv=1\n" * (MOST_BYTES_A_SECOND // 6)), (0.05, b"x\nvpv=2\n")]
    assert monitor.poll() == monitor.poll() == []
    script.clock.sleep(1)
    script.arrivals = [(0.0, b"pv=3\nvpv=4\n")]
    assert [reading.values for reading in monitor.poll()] == [{"pv_voltage_V": 4}]
    assert monitor.garbled


def test_options_follow_the_address():
    choice = parse_monitor("Renogy:COM3, unit=16, baud=19200")
    assert (choice.kind, choice.address.target, choice.units, choice.baud) == ("renogy", "COM3", (16,), 19200)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("vedirect", "KIND:ADDRESS"),
        (5, "KIND:ADDRESS"),
        ("victron:sim", "vedirect, epever, renogy, lines"),
        ("lines:ttyUSB0", "not a monitor's address"),
        ("lines:GPIB::5", "not a monitor's address"),
        ("lines:sim,unit=2", "no option"),
        ("epever:sim,unit=0", "from 1 to 255"),
    ],
)
def test_a_bad_choice_is_named(text, words):
    with pytest.raises(InputError, match=words):
        parse_monitor(text)
