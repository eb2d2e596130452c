import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import islice
from pathlib import Path

import pvlib
import pytest

from pvemu.emulator import library_datasheet
from pvemu.emulator.readers.datasheets.kept import forget_kept, library_folder
from pvemu.emulator.writers import library

OWN = "name,voc,isc,vmp,imp,technology\nAcme Neo 580,51.3,14.38,43.03,13.48,IBC\nAcme bad,51,14,60,13,\n"
PAN = (
    "PVObject_=pvModule\nModel=Acme {}\nIsc=14\nVoc=49.9\nImp=13.1\nVmp=42\nRelEffic200=-3\nEnd of PVObject pvModule\n"
)


def sam_list(maker):
    """The head of SAM's list as pvlib ships it, under another maker's name."""
    with next((Path(pvlib.__file__).parent / "data").glob("*cec-modules*.csv")).open("rb") as file:
        return b"".join(islice(file, 8)).replace(b"A10Green Technology", maker)


@pytest.fixture
def server(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.asked += 1
            self.send_response(served.status)
            if served.length is not None:
                self.send_header("Content-Length", str(served.length))
            self.end_headers()
            self.wfile.write(served.body)

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.asked, served.status, served.length, served.body = 0, 200, None, sam_list(b"Newco")
        monkeypatch.setenv("PVEMU_LIBRARY_URL", f"http://127.0.0.1:{served.server_port}/list.csv")
        monkeypatch.setenv("no_proxy", "*")
        threading.Thread(target=served.serve_forever, args=(0.01,), daemon=True).start()
        yield served
        served.shutdown()


def test_a_missing_module_is_explained_and_nothing_is_downloaded(cli, server):
    for command in ("modules", "fit"):
        message = cli(command, "zzq tiger neo", status=2).stderr
        assert "March 2019" in message and "--update" in message
    assert server.asked == 0


def test_added_modules_are_found_like_the_rest_and_outlive_their_files(cli):
    Path("own.csv").write_text(OWN)
    result = cli("modules", "--add", "own.csv", "--json")
    assert (result.json["added"]["modules"], result.json["added"]["left_out"]) == (1, 1)
    assert "line 3" in result.stderr
    for name in "AB":
        Path(f"{name}.PAN").write_text(PAN.format(name))
    cli("modules", "--add", "A.PAN", "B.PAN")
    for path in Path().iterdir():
        path.unlink()
    forget_kept()
    assert cli("modules", "acme", "--json").json["matches"] == 3
    assert cli("fit", "Acme B", "--json").json["low_light"] == pytest.approx(97)
    assert library_datasheet("acme neo").cell_design == "back-contact"
    assert "muISC" in library_datasheet("Acme A").warnings[0]


def test_a_namesake_replaces_the_bundled_module_and_says_so(cli):
    Path("own.csv").write_text(OWN.replace("Acme Neo 580", "Kyocera Solar KC200GT"))
    cli("modules", "--add", "own.csv")
    result = cli("fit", "kc200gt", "--json")
    assert result.json["voc"] == pytest.approx(51.3)
    assert "from own.csv" in result.stderr


def test_a_bad_file_changes_nothing(cli):
    Path("A.PAN").write_text(PAN.format("A"))
    Path("B.PAN").write_text(PAN.format("B")[:-10])
    assert "cut short" in cli("modules", "--add", ".", status=2).stderr
    assert not library_folder().exists()


def test_an_update_replaces_the_last_and_leaves_the_rest(cli, server):
    Path("own.csv").write_text(OWN)
    cli("modules", "--update", "--add", "own.csv")
    theirs, ours = library_datasheet("A10Green Technology A10J-S72-175"), library_datasheet("Newco A10J-S72-175")
    assert (ours.points, ours.cells, ours.beta_voc) == (theirs.points, theirs.cells, pytest.approx(theirs.beta_voc))
    assert library_datasheet("A10J-S72-175").points == theirs.points
    server.body = sam_list(b"Laterco")
    assert cli("modules", "--update", "laterco", "--json").json["matches"] == 5
    cli("fit", "Newco A10J-S72-175", status=2)
    cli("fit", "Acme Neo 580")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"status": 404}, "404"),
        ({"length": 9_000}, "broke off"),
        ({"length": 10**9}, "larger than"),
        ({"body": b"x" * 10_001}, "larger than"),
        ({"body": b"<html>Please log in</html>"}, "no list of modules"),
        ({"body": b""}, "no list of modules"),
    ],
)
def test_a_failed_update_keeps_the_last(cli, server, monkeypatch, fault, message):
    monkeypatch.setattr(library, "MAX_DOWNLOAD", 10_000)
    cli("modules", "--update")
    before = {path: path.read_bytes() for path in library_folder().iterdir()}
    vars(server).update(fault)
    assert message in cli("modules", "--update", status=2).stderr
    assert {path: path.read_bytes() for path in library_folder().iterdir()} == before


@pytest.mark.parametrize(
    ("text", "message"), [("{", "damaged"), ("[]", "damaged"), ('{"format_version": 2}', "version 2")]
)
def test_an_unreadable_library_is_named_and_never_overwritten(cli, text, message):
    library_folder().mkdir(parents=True)
    (library_folder() / "added.json").write_text(text)
    Path("own.csv").write_text(OWN)
    for args in (["kc200gt"], ["--add", "own.csv"]):
        assert message in cli("modules", *args, status=2).stderr
    assert (library_folder() / "added.json").read_text() == text
