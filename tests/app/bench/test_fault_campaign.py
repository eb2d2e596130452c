"""Every kind of fault at every exchange of a short run, on every source."""

import json
from contextlib import contextmanager
from unittest.mock import patch

import pytest

from pvemu.app.bench.run import Run
from pvemu.app.bench.setup.settings import Settings
from pvemu.emulator import Datasheet, OutputNotOff, PvemuError, fit_datasheet
from pvemu.emulator.control.stage import Stage
from pvemu.profiles import PointProfile
from pvemu.sim import FAULT_KINDS, SOURCE_NAMES, Fault
from pvemu.sim.wire import Wire

MODULE = fit_datasheet(Datasheet(voc=21.6, isc=1.92, vmp=17.4, imp=1.74, cells=36))
MAX_VOLTAGE, MAX_CURRENT = 22.5, 2.0


@pytest.fixture(autouse=True)
def without_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr("os.fsync", lambda descriptor: None)


def short_run(name, folder, faults=()):
    """The run, the error that it ended with, and the samples that the loop gave out."""
    settings = Settings(f"sim:{name}", load="resistor:10", max_voltage=MAX_VOLTAGE, max_current=MAX_CURRENT, seed=7)
    run, samples = Run(settings, faults=list(faults)), []
    run.watchers.append(samples.append)
    try:
        with run:
            period_s = run.period_s()
            length_s = 4.3 * period_s  # four updates, even where a crowded link stretches them
            stage = Stage(MODULE, PointProfile([0, length_s], [1000, 700]), period_s)
            run.check([stage])
            run.begin(folder)
            run.play(stage)
    except PvemuError as error:
        return run, error, samples
    return run, None, samples


@contextmanager
def exchanges_noted():
    """For each exchange, whether it was answered, and whether it found the output on."""
    answered, was_on, exchange = [], [], Wire.exchange

    def noted(wire, messages):
        was_on.append(wire._instrument.outputs[0].on)
        is_connected = exchange(wire, messages)
        answered.append(wire.has_replies)
        return is_connected

    with patch.object(Wire, "exchange", noted):
        yield answered, was_on


@pytest.mark.parametrize("kind", FAULT_KINDS)
@pytest.mark.parametrize("name", SOURCE_NAMES)
def test_one_fault_at_each_exchange(name, kind, tmp_path):
    with exchanges_noted() as (answered, was_on):
        clean, error, _ = short_run(name, tmp_path / "clean")
    assert error is None
    exchanges, finished = clean.connection.channel.link.exchanges, 0
    assert exchanges == len(answered) > 15
    for exchange in range(exchanges):
        if kind not in ("disconnect", "trip") and not answered[exchange]:
            continue  # the fault would wait for the next reply, which has a turn of its own
        folder, where = tmp_path / str(exchange), f"{kind} at exchange {exchange}"
        run, error, samples = short_run(name, folder, [Fault(kind, exchange)])
        if run.loop is None:  # it never got as far as switching anything
            assert error is not None and error.exit_status == 3, where
            continue
        source, record = run.connection.simulated, json.loads((folder / "run.json").read_text())
        assert not source.output_on and not isinstance(error, OutputNotOff), where
        assert source.times_switched_on <= 1, where
        assert source.peak_voltage <= MAX_VOLTAGE and source.peak_current <= MAX_CURRENT, where
        assert record["outcome"]["output_off"], where
        assert record["outcome"]["reason"] == (str(error) if error else "Ran to its end."), where
        assert error is None or error.exit_status == 3, where
        assert len((folder / "samples.csv").read_text().splitlines()) == 1 + len(samples), where
        for sample in samples[:-1] if error else samples:  # a reply taken for another's would leave the load line
            assert sample.voltage == pytest.approx(10 * sample.current, abs=4), where
        finished += error is None
    if kind == "trip":  # only one before the output goes on, or after it is off, may pass unnoticed
        while_off = was_on.count(False) if name == "ea" else exchanges / 2  # an EA takes long to set up
        assert finished < while_off + 3
    else:
        assert finished > 0, "the run never recovered"


@pytest.mark.parametrize("name", SOURCE_NAMES)
def test_a_link_that_never_comes_back_is_reported_loudly(name, tmp_path):
    clean, _, _ = short_run(name, tmp_path / "clean")
    broken_from = clean.connection.channel.link.exchanges - 8
    run, error, _ = short_run(name, tmp_path / "cut", [Fault("disconnect", broken_from + n) for n in range(300)])
    assert isinstance(error, OutputNotOff) and error.exit_status == 3
    assert "MAY STILL BE ON" in str(error)
    assert json.loads((tmp_path / "cut" / "run.json").read_text())["outcome"]["output_off"] is False
    assert run.connection.simulated.times_switched_on == 1
