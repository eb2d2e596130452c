"""Both sides of Modbus RTU, each against pymodbus and the vendors' printed frames."""

import pytest
from pymodbus import FramerType
from pymodbus.client import ModbusTcpClient
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU, ExceptionResponse
from pymodbus.pdu import register_message as pdu

from pvemu.drivers import Channel
from pvemu.drivers.modbus import ModbusClient, ModbusRefusal
from pvemu.emulator import InputError, LinkError, VirtualClock, WallClock
from pvemu.sim import SimLink, serve_tcp
from pvemu.sim.modbus import NO_SUCH_REGISTER, ModbusUnit, Refusal

theirs = FramerRTU(DecodePDU(False)).buildFrame
ASK = bytes.fromhex("01 03 00 02 00 02 65 CB")  # from the DPS5005 protocol document
ANSWER = bytes.fromhex("01 03 04 01 F4 13 88 B7 6B")


class Memory(ModbusUnit):
    name = "memory"
    models = ("plain",)

    def __init__(self, clock):
        super().__init__(clock)
        self.words = list(range(100, 110))

    def read_registers(self, function, address, count):
        if address + count > len(self.words):
            raise Refusal(NO_SUCH_REGISTER)
        return self.words[address : address + count]

    def write_registers(self, address, values):
        self.words[address : address + len(values)] = values

    def trip(self):
        pass


@pytest.fixture
def client(script):
    return ModbusClient(Channel(script, script.clock))


def test_the_client_sends_and_takes_what_pymodbus_builds(script, client):
    words = [0, 0xFFFF, 0x0D0A, *range(122)]
    script.expect(
        (ASK, [(ANSWER[:1], 0.001), (ANSWER[1:4], 0.02), (ANSWER[4:], 0.04)]),
        (
            theirs(pdu.ReadInputRegistersRequest(dev_id=1, address=0x3100, count=125)),
            theirs(pdu.ReadInputRegistersResponse(dev_id=1, registers=words)),
        ),
        (
            theirs(pdu.WriteSingleRegisterRequest(dev_id=1, address=18, registers=[1])),
            theirs(pdu.WriteSingleRegisterResponse(dev_id=1, address=18, registers=[1])),
        ),
        (
            theirs(pdu.WriteMultipleRegistersRequest(dev_id=1, address=8, registers=[1200, 65535])),
            theirs(pdu.WriteMultipleRegistersResponse(dev_id=1, address=8, count=2)),
        ),
        (ASK, theirs(ExceptionResponse(3, 2, 1))),
    )
    assert client.read_holding(2, 2) == (500, 5000)
    assert client.read_input(0x3100, 125) == tuple(words)
    client.write_register(18, 1)
    client.write_registers(8, [1200, 65535])
    with pytest.raises(ModbusRefusal, match="0x0002: it has no such register"):
        client.read_holding(2, 2)
    assert not client.channel.in_doubt


@pytest.mark.parametrize(
    "reply",
    [
        ANSWER[:4] + b"\xf5" + ANSWER[5:],
        ANSWER[:-1],
        ANSWER + b"\0",
        theirs(pdu.ReadHoldingRegistersResponse(dev_id=2, registers=[1, 2])),
        theirs(pdu.ReadHoldingRegistersResponse(dev_id=1, registers=[1])),
        theirs(pdu.ReadInputRegistersResponse(dev_id=1, registers=[1, 2])),
    ],
)
def test_a_wrong_reply_is_never_a_value(script, client, reply):
    script.expect((ASK, reply), (ASK, ANSWER))
    with pytest.raises(LinkError):
        client.read_holding(2, 2)
    assert client.read_holding(2, 2) == (500, 5000)


@pytest.mark.parametrize(("late_s", "pause_s"), [(3.0, 0), (30.0, 60)])
def test_a_late_reply_is_not_taken_for_the_next(script, client, late_s, pause_s):
    old = theirs(pdu.ReadHoldingRegistersResponse(dev_id=1, registers=[1, 2]))
    script.expect((ASK, old, late_s), (ASK, ANSWER))
    with pytest.raises(LinkError):
        client.read_holding(2, 2)
    script.clock.sleep(pause_s)
    assert client.read_holding(2, 2) == (500, 5000)


def test_an_urgent_write_waits_for_nothing_on_a_channel_in_doubt(script, client):
    script.expect(theirs(pdu.WriteSingleRegisterRequest(dev_id=1, address=18, registers=[0])))
    client.channel.in_doubt = True
    client.write_register(18, 0, urgent=True)
    assert script.clock.now() == 0


@pytest.mark.parametrize("value", [-1, 65536])
def test_a_value_that_does_not_fit_is_not_sent(client, value):
    with pytest.raises(InputError, match="does not fit"):
        client.write_register(8, value)


def test_pymodbus_can_use_a_simulated_unit():
    with serve_tcp(Memory(WallClock())) as server:
        port = int(server.resource.split("::")[2])
        with ModbusTcpClient("127.0.0.1", port=port, framer=FramerType.RTU, timeout=20) as other:
            assert not other.write_register(1, 7).isError()
            assert not other.write_registers(2, [8, 65535]).isError()
            assert other.read_holding_registers(0, count=5).registers == [100, 7, 8, 65535, 104]
            assert other.read_holding_registers(9, count=2).exception_code == 2
            assert other.read_input_registers(0).exception_code == 1


@pytest.mark.parametrize(
    "noise", [ASK[:5], ASK[:-1] + b"\0", theirs(pdu.ReadHoldingRegistersRequest(dev_id=2, address=0, count=1))]
)
def test_a_simulated_unit_ignores_broken_frames_and_other_units(noise):
    clock = VirtualClock()
    link = SimLink(Memory(clock), clock)
    link.write(noise)
    assert link.read(1.0) == b""
    assert ModbusClient(Channel(link, clock)).read_holding(2, 2) == (102, 103)
