from pathlib import Path

from pvemu.app.mppt.earlier_model import model_as_begun
from pvemu.emulator import Datasheet, fit_datasheet
from pvemu.emulator.fits.datasheet import extra_rows

POINTS = {"voc": 53.59, "isc": 13.44, "vmp": 45.23, "imp": 12.58, "name": "big"}


def test_only_the_same_datasheet_gets_the_earlier_curves(cli, monkeypatch):
    Path("big.toml").write_text("".join(f"{key} = {value!r}\n" for key, value in POINTS.items()))
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(extra_rows, "RECENT_LOW_LIGHT", 90)
        then = fit_datasheet(Datasheet(**POINTS))
        cli("run", "big.toml", "--source", "sim", "--duration", 0.1, "--out", "run")
    now = fit_datasheet(Datasheet(**POINTS))
    assert model_as_begun(now, Path("run")).curve(200).pmp == then.curve(200).pmp < now.curve(200).pmp
    for change in ({"voc": 53.6}, {"low_light": 97}, {"gamma_pmp": -0.3}):
        other = fit_datasheet(Datasheet(**POINTS | change))
        assert model_as_begun(other, Path("run")) is other
