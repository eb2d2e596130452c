"""A few trials of the fault campaign, side by side. benchmarks/fault_campaign.py runs hundreds."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from campaign.launcher import launcher
from campaign.plan import KINDS, STYLES, Fault, Plan, draw
from campaign.trial import run_trial

from pvemu.sim import SOURCE_NAMES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows every process that a trial starts")

PLANS = {
    "the link returns after pvemu has ended": Plan("rigol-dp800", "command", "run", (Fault("drop", 0.2),)),
    "the link is lost in a test": Plan("chroma-62000h-s", "pytest", "fixture", (Fault("drop", 0.2),)),
    "a script catches Ctrl-C in its own sleep": Plan(
        "keysight-pv8900", "bench", "with", (Fault("SIGINT", 1.0),), sleeps=True, catches=True, terminated=True
    ),
    "killed while the instrument is mute": Plan(
        "keysight-e4360", "command", "run", (Fault("mute", 0.2), Fault("SIGKILL", 0.3))
    ),
    "killed, and a forked child lives on": Plan(
        "tdk-genesys", "bench", "with", (Fault("SIGKILL", 1.5),), one_connection=True, forks=True
    ),
    **{f"seed {seed}": draw(seed) for seed in (2, 7, 25)},
}


def test_the_output_goes_off_and_the_record_is_true(tmp_path):
    with launcher() as launch, ThreadPoolExecutor(len(PLANS)) as pool:
        trials = {name: pool.submit(run_trial, plan, launch, tmp_path / name) for name, plan in PLANS.items()}
        results = {name: trial.result() for name, trial in trials.items()}
    failed = [f"{name}: {result}" for name, result in results.items() if result.failures or not result.went_on]
    assert not failed, "\n".join(failed)


def test_the_judge_sees_an_output_left_on_and_a_false_record(tmp_path):
    def launch_badly(folder):
        program = launch(folder)

        def lie_and_end_the_guard_too(signal_name):
            (folder / "out" / "guard.json").write_text('{"output_off": true}')
            program.send = lambda signal_name: None
            program.__exit__()
            (folder / "notes" / "status").write_text("0")

        program.send = lie_and_end_the_guard_too
        return program

    plan = Plan("rigol-dp800", "command", "run", (Fault("SIGKILL", 0.0),))
    with launcher() as launch:
        result = run_trial(plan, launch_badly, tmp_path / "trial", off_within_s=0.1)
    assert result.failures.keys() == {"left on", "false record", "no word"}


def test_three_hundred_seeds_cover_every_door_source_and_fault():
    plans = [draw(seed) for seed in range(300)]
    assert plans == [draw(seed) for seed in range(300)]
    assert {(plan.door, plan.source) for plan in plans} == {(door, name) for door in STYLES for name in SOURCE_NAMES}
    met = {(plan.door, fault.kind) for plan in plans for fault in plan.faults}
    assert met == {(door, kind) for door in STYLES for kind in (*KINDS, "guard killed")}
