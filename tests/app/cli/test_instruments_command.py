import socket
from pathlib import Path
from types import SimpleNamespace

import pytest
import pyvisa
import serial
from pyvisa_py import PyVisaLibrary
from pyvisa_py.sessions import Session

from pvemu.app.bench.connect import connect
from pvemu.emulator import WallClock
from pvemu.sim import SOURCE_NAMES, TRACER_NAMES, Fault, create_instrument, serve_tcp
from pvemu.sim.registry import METER_NAMES


def test_the_list_has_a_driver_for_each_simulator_and_claims_no_hardware(cli):
    drivers = cli("instruments", "list", "--json").json["drivers"]
    assert sorted(driver["name"] for driver in drivers) == sorted([*SOURCE_NAMES, *TRACER_NAMES, *METER_NAMES])
    assert all(driver["evidence"] and driver["tried_on_hardware"] is False for driver in drivers)
    assert "None of pvemu's drivers has been tried on hardware" in cli("instruments").stdout
    assert "address" in cli("instruments", "list", "tdk-genesys").stdout


def test_the_docs_name_every_option_of_every_source(cli):
    page = (Path(__file__).resolve().parents[3] / "docs" / "instruments.md").read_text("utf-8")
    for driver in cli("instruments", "list", "--json").json["drivers"]:
        names = [driver["name"], *(driver["options"] if driver["role"] == "source" else ())]
        assert [name for name in names if f"`{name}`" not in page] == []


class TestScan:
    @pytest.fixture(autouse=True)
    def nothing_is_opened(self, monkeypatch):
        port = SimpleNamespace(device="COM7", description="USB Serial")
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [port])
        monkeypatch.setattr(socket.socket, "__init__", lambda *_, **__: pytest.fail("a socket was made"))
        monkeypatch.setattr(serial.Serial, "open", lambda _: pytest.fail("a port was opened"))

    def test_pyvisa_py_is_asked_about_usb_alone_since_its_own_listing_broadcasts(self, cli, monkeypatch):
        kinds = pyvisa.constants.InterfaceType
        classes = {
            (kinds.tcpip, "INSTR"): SimpleNamespace(list_resources=lambda: pytest.fail("the LAN was searched")),
            (kinds.usb, "INSTR"): SimpleNamespace(list_resources=lambda: ["USB0::1::2::3::INSTR"]),
        }
        monkeypatch.setattr(Session, "iter_valid_session_classes", classes.items)
        manager = SimpleNamespace(visalib=object.__new__(PyVisaLibrary), list_resources=lambda _: pytest.fail("all"))
        monkeypatch.setattr(pyvisa, "ResourceManager", lambda: manager)
        result = cli("instruments", "scan", "--json")
        assert [found["resource"] for found in result.json["resources"]] == ["COM7", "USB0::1::2::3::INSTR"]
        assert "GPIB instruments were not looked for" in result.stderr

    def test_a_vendors_visa_is_asked_about_usb_and_gpib_alone(self, cli, monkeypatch):
        answers = {"USB?*INSTR": [], "GPIB?*INSTR": ["GPIB0::5::INSTR"]}
        monkeypatch.setattr(
            pyvisa, "ResourceManager", lambda: SimpleNamespace(visalib=None, list_resources=answers.pop)
        )
        result = cli("instruments", "scan")
        assert "GPIB0::5::INSTR" in result.stdout and "USB Serial" in result.stdout
        assert not answers and "not looked for" not in result.stderr


class TestCheck:
    @pytest.fixture
    def connections(self, monkeypatch):
        """The connections that the command makes, with any faults that the test has listed."""
        made = SimpleNamespace(links=[], faults=[])

        def watched(*arguments, **options):
            made.links.append(connect(*arguments, faults=made.faults, **options))
            return made.links[-1]

        monkeypatch.setattr("pvemu.app.cli.commands.instruments_check.connect", watched)
        return made

    @pytest.mark.parametrize("name", SOURCE_NAMES + TRACER_NAMES)
    def test_every_simulator_passes_with_its_output_off_throughout(self, cli, connections, name):
        result = cli("instruments", "check", f"sim:{name}", "--json").json
        assert result["passed"] and result["driver"] == name and len(result["steps"]) >= 4
        transcript = Path(result["transcript"]).read_text()
        assert result["identity"] in transcript and "! check: Reconnect" in transcript
        assert name in TRACER_NAMES or connections.links[0].simulated.times_switched_on == 0

    def test_an_earlier_transcript_is_kept(self, cli):
        assert len({cli("instruments", "check", "sim", "--json").json["transcript"] for _ in range(3)}) == 3

    def test_a_failed_step_is_named_and_the_transcript_shows_its_bytes(self, cli, connections):
        connections.faults.append(Fault("garbled", 6))
        assert "FAILED" in cli("instruments", "check", "sim", "-o", "t.txt", status=3).stdout
        assert r"\xfe\xa0" in Path("t.txt").read_text()

    def test_a_supply_in_use_is_left_as_it_is(self, cli):
        supply = create_instrument("rigol-dp800", WallClock())
        supply.exchange(b":OUTP CH2,ON")
        with serve_tcp(supply) as server:
            result = cli("instruments", "check", server.resource, "--channel", 2, "-o", "t.txt", status=3)
        assert "The output is on" in result.stderr and supply.output_on
        assert all("?" in line for line in Path("t.txt").read_text().splitlines() if " > " in line)

    def test_silence_still_leaves_a_transcript(self, cli):
        assert "--set baud" in cli("instruments", "check", "sim", "--driver", "korad", "-o", "t.txt", status=3).stderr
        assert "> *IDN?" in Path("t.txt").read_text()
