"""Picking the driver, options, the lock, and drivers from other packages."""

import os
import re
from pathlib import Path

import pytest

from pvemu.app.bench.connect import connect
from pvemu.drivers import Channel, Options, all_drivers, attach, registry
from pvemu.drivers.links import Address, parse_address
from pvemu.drivers.lock import lock_identity
from pvemu.emulator import InputError, InstrumentError, VirtualClock, save_model
from pvemu.sim import SOURCE_NAMES, TRACER_NAMES, SimLink, create_instrument

SOCKET = parse_address("127.0.0.1:5025")  # never opened
HOW_TO = Path(__file__).resolve().parents[2] / "docs" / "adding-a-driver.md"


@pytest.mark.parametrize("address", [SOCKET, Address("serial", "COM1")], ids=["socket", "serial"])
@pytest.mark.parametrize("name", SOURCE_NAMES + TRACER_NAMES)
def test_every_instrument_is_told_from_all_the_others(small_module, name, address):
    clock = VirtualClock()
    instrument = create_instrument(name, clock, device=small_module.curve() if name in TRACER_NAMES else None)
    driver, identity = attach.detect(channel := Channel(SimLink(instrument, clock), clock), None, Options(), address)
    assert [each.name for each in all_drivers() if each.matches(identity)] == [name]
    assert not attach.create(channel, driver, identity, Options()).output_is_on()


@pytest.mark.parametrize(
    ("identity", "error", "words"),
    [
        (b"CHROMA ATE,62100H-40,00118,02.21", InstrumentError, "No driver knows .*62100H-40.*FILE.toml"),
        (b"RIGOL TECHNOLOGIES,DL3021,DL3A1,00.01", InputError, "is a tracer"),
    ],
)
def test_the_wrong_instrument_gets_one_question_only(script, identity, error, words):
    script.expect((b"*IDN?\n", identity + b"\n"))
    with pytest.raises(error, match=words):
        attach.detect(Channel(script, script.clock), "source", Options(), SOCKET)


@pytest.mark.parametrize(("transport", "ending"), [("tcp", r"\n"), ("pty", r"\r\n")])
def test_a_rigol_gets_cr_lf_on_its_serial_port_only(serve, tmp_path, transport, ending):
    with connect(serve("rigol-dp800", transport)[1], wire_log=tmp_path / "wire.log") as link:
        link.instrument.output_is_on()
    assert f"> :OUTP? CH1{ending}\n" in (tmp_path / "wire.log").read_text()


def test_a_named_driver_on_another_model_is_warned_of():
    with connect("sim:rigol-dp800", driver="keysight-pv8900", options={"rated_voltage": 9, "rated_current": 1}) as link:
        assert "not written for RIGOL" in link.warnings[0]


@pytest.mark.parametrize(
    ("resource", "arguments", "words"),
    [
        ("sim:korda", {}, "There are: keysight-pv8900"),
        ("sim", {"driver": "korda"}, "Did you mean korad"),
        ("sim", {"driver": "iv-swinger2"}, "is for a tracer"),
        ("sim", {"driver": "missing.toml"}, "missing.toml"),
        ("sim:korad", {"options": {"channel": 2}}, "no option 'channel'"),
        ("sim", {"options": {"points": 2000}}, "from 3 to 1024"),
        ("sim", {"options": {"watchdog": 1.5}}, "whole number"),
        ("COM1", {"load": "open"}, "for `sim` only"),
    ],
)
def test_a_bad_request_names_its_cause(resource, arguments, words):
    with pytest.raises(InputError, match=words):
        connect(resource, **arguments)


class TestUsersText:
    TEXT = "1;:OUTP ON"

    @pytest.mark.parametrize("name", SOURCE_NAMES)
    def test_no_option_carries_text_to_the_wire(self, cli, name):
        for key in cli("instruments", "list", name, "--json").json["drivers"][0]["options"]:
            try:
                connect(f"sim:{name}", options={key: self.TEXT}, wire_log="wire.log").close()
            except InputError as error:
                assert f"option {key}" in str(error)
            else:  # these are for the four-parameter models of a family
                assert key in ("min_voltage", "min_current")
        assert "OUTP ON" not in Path("wire.log").read_text()

    def test_a_modules_name_is_not_a_tables_name(self, cli, monkeypatch):
        monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)
        Path("m.toml").write_text('name = "Zq;:OUTP ON"\nvoc = 21.6\nisc = 1.92\nvmp = 17.4\nimp = 1.74\n')
        cli("run", "m.toml", "--source", "sim:keysight-e4360", "--duration", 1, "--wire-log", "wire.log")
        traffic = Path("wire.log").read_text()
        assert "MEM:TABL:SEL" in traffic and "zq" not in traffic.lower()


class TestOneRunToAnInstrument:
    def test_a_second_run_sends_nothing_however_it_spells_the_address(self, serve, tmp_path):
        _, resource = serve("keysight-pv8900")
        with connect(resource), pytest.raises(InstrumentError, match="in use by another pvemu run"):
            connect(f"localhost:{resource.split('::')[2]}", wire_log=tmp_path / "wire.log")
        assert (tmp_path / "wire.log").read_text() == ""
        connect(resource).close()

    def test_a_link_to_a_port_is_that_port(self, serve, tmp_path):
        _, port = serve("korad", "pty")
        (tmp_path / "by-id").symlink_to(port)
        with connect(port, driver="korad"), pytest.raises(InstrumentError, match="in use"):
            connect(str(tmp_path / "by-id"))

    def test_a_serial_number_is_one_instrument_on_any_bus(self):
        usb, gpib = parse_address("USB::1::2::3::INSTR"), parse_address("GPIB::5")
        identity = f"Maker,Model,SN{os.getpid()},1.0"
        with lock_identity(usb, identity), lock_identity(gpib, identity.replace("SN", "SN1")):
            second = lock_identity(gpib, identity)
            with pytest.raises(InstrumentError, match="in use"):
                second.__enter__()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_ends_the_wire_log_but_not_the_conversation():
    told = []
    with connect("sim", wire_log="/dev/full", tell=lambda notes, warnings: told.extend(warnings)) as link:
        assert not link.instrument.output_is_on()
    assert "ends early" in told[0]


class TestOtherPackages:
    @pytest.fixture(autouse=True)
    def installed(self, tmp_path, monkeypatch):
        """The example of the docs, beside a package that cannot be imported and one that takes a name of ours."""
        site = tmp_path / "site"
        (site / "lab-1.dist-info").mkdir(parents=True)
        (site / "lab-1.dist-info" / "METADATA").write_text("Name: lab\nVersion: 1\n")
        (site / "lab-1.dist-info" / "entry_points.txt").write_text(
            "[pvemu.drivers]\nlab = lab_supply:DRIVER\nbroken = lab_missing:DRIVER\n"
            "twin = pvemu.drivers.supplies.korad:DRIVER\n"
        )
        (site / "lab_supply.py").write_text(re.search("```python\n(.*?)```", HOW_TO.read_text("utf-8"), re.S)[1])
        monkeypatch.syspath_prepend(site)
        monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
        registry._plug_ins.cache_clear()
        yield
        registry._plug_ins.cache_clear()

    def test_they_are_listed_and_a_broken_one_is_only_left_out(self, cli):
        listing = cli("instruments", "list", "--json")
        names = [driver["name"] for driver in listing.json["drivers"]]
        assert names == [*SOURCE_NAMES, *TRACER_NAMES, "hioki-pw", "yokogawa-wt", "lab-supply"]
        assert "lab_missing" in listing.stderr and "korad is taken" in listing.stderr

    def test_one_runs_a_source_under_the_guard(self, cli, serve, small_module, monkeypatch):
        monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)
        monkeypatch.setattr("pvemu.drivers.guard._BEAT_LASTS_S", 30)  # a busy machine is not a hang
        source, resource = serve("rigol-dp800", load="resistor:20")
        save_model(small_module, "module.json")
        cli("run", "module.json", "--source", resource, "--driver", "lab-supply", "--duration", 1, "--yes")
        assert source.peak_voltage == pytest.approx(7, abs=0.25) and not source.output_on

    def test_one_is_picked_by_its_identity(self, script):
        script.expect((b"*IDN?\n", b"Lab,PS-30,1,1.0\n"))
        assert attach.detect(Channel(script, script.clock), "source", Options(), SOCKET)[0].name == "lab-supply"
