"""What the terminal and the report say of a source that has no instrument."""

from pathlib import Path

SHORT_TEST = ("mppt-test", "static", "en50530:c-si:200:30", "--levels", 100, "--settle", 1, "--measure", 1)


def test_the_ideal_source_has_no_replies_to_speak_of(cli):
    assert "replies" not in cli(*SHORT_TEST, "--source", "sim:ideal", "--out", "run").stdout
    report = Path("run/report.html").read_text(encoding="utf-8")
    assert "Simulated with no instrument" in report
    assert "a real bench" not in report


def test_a_twin_shows_what_its_replies_gave(cli, without_reports):
    assert "from the instruments' replies alone" in cli(*SHORT_TEST, "--source", "sim").stdout
