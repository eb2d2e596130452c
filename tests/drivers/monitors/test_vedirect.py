import pytest

from pvemu.drivers.monitors.vedirect import MOST_BLOCK_BYTES, VeDirectDecoder


def block(**fields):
    text = "".join(f"\r\n{label}\t{value}" for label, value in {"PID": "0xA053", **fields}.items()) + "\r\nChecksum\t"
    return text.encode() + bytes([-sum(text.encode()) % 256])


CHARGING = block(V=12530, I=-620, VPV=33580, PPV=8, CS=3)


@pytest.mark.parametrize("piece", [1, 61, 100_000])
@pytest.mark.parametrize(
    ("name", "blocks", "readings", "first"),
    [
        ("bluesolar-75-15-fw123", 248, 248, {"battery_voltage_V": 12.53, "battery_current_A": 0.62, "state": "bulk"}),
        ("smartsolar-100-20-fw139", 10, 10, {"pv_voltage_V": 0.01, "pv_power_W": 0, "state": "off"}),
        ("bmv700-fw308", 40, 20, {}),  # every other block is history
        ("smartsolar-75-15-fw156", 6, 6, {"pv_power_W": 0, "state": "off"}),
    ],
)
def test_every_capture_decodes_as_in_another_parser(shared_data, piece, name, blocks, readings, first):
    """The counts are those of vedirect-jmfife."""
    data, decoder = (shared_data / "captures" / f"vedirect-{name}.bin").read_bytes(), VeDirectDecoder()
    found = [reading for start in range(0, len(data), piece) for reading in decoder.feed(data[start : start + piece])]
    assert (decoder.blocks, len(found), decoder.garbled) == (blocks, readings, 0)
    assert first.items() <= found[0].values.items()
    assert all(10 < reading.battery_voltage < 30 for reading in found)


def test_values_come_in_volts_and_amps():
    (reading,) = VeDirectDecoder().feed(CHARGING)
    assert (reading.battery_voltage, reading.battery_current, reading.pv_voltage) == (12.53, -0.62, 33.58)
    assert (reading.pv_power, reading.pv_current, reading.state) == (8, None, "bulk")


def test_the_checksum_may_be_any_byte_and_hex_lines_may_fall_anywhere():
    blocks = {
        each[-1]: each for each in (block(V=12000, FW="z" * (n // 20) + chr(70 + n % 20) * 1, X=n) for n in range(1200))
    }
    assert set(b"\r\n\t:") <= blocks.keys()
    assert len(VeDirectDecoder().feed(b":A0102000543\n".join(blocks.values()))) == len(blocks)
    for cut in range(CHARGING.index(b"\r\nChecksum")):
        (reading,) = VeDirectDecoder().feed(CHARGING[:cut] + b":A0102000543\n" + CHARGING[cut:])
        assert reading.battery_voltage == 12.53


def test_a_spoilt_byte_loses_that_block_and_at_most_the_next():
    for place in range(len(CHARGING)):
        spoilt = CHARGING[:place] + bytes([CHARGING[place] ^ 1]) + CHARGING[place + 1 :]
        decoder = VeDirectDecoder()
        readings = decoder.feed(block(V=1) + spoilt + block(V=2) + block(V=3))
        assert [reading.battery_voltage for reading in readings] in ([0.001, 0.002, 0.003], [0.001, 0.003])
        assert decoder.garbled == 1


def test_a_block_joined_in_the_middle_is_dropped_even_if_its_sum_fits():
    tail = b"\r\nCS\t4\r\nChecksum\t"
    assert VeDirectDecoder().feed(tail + bytes([-sum(tail) % 256])) == []


def test_endless_noise_is_not_kept():
    decoder = VeDirectDecoder()
    assert decoder.feed(b"\r\nx" * MOST_BLOCK_BYTES) == []
    assert decoder.garbled
    assert decoder.feed(CHARGING * 2)


@pytest.mark.parametrize(
    ("fields", "state", "limiting"),
    [
        ({"CS": 4}, "absorption", True),
        ({"CS": 5, "MPPT": 1}, "float", True),
        ({"CS": 5, "MPPT": 2}, "float", False),  # under a cloud
        ({"CS": 3, "MPPT": 1}, "bulk", True),  # at its current limit
        ({"CS": 2, "MPPT": 1}, "fault", False),
        ({"CS": 99}, "state 99", False),
    ],
)
def test_which_states_are_limiting(fields, state, limiting):
    (reading,) = VeDirectDecoder().feed(block(**fields))
    assert (reading.state, reading.limiting) == (state, limiting)
