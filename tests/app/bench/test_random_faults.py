"""A few trials of the fault campaign, side by side. benchmarks/fault_campaign.py runs hundreds."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from campaign.launcher import Program, launcher
from campaign.plan import KINDS, STYLES, Fault, Plan, draw
from campaign.trial import run_trial

from pvemu.sim import SOURCE_NAMES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows every process that a trial starts")

# Fixed, so that a new source does not change what these seeds mean.
FIRST_SOURCES = tuple(name for name in SOURCE_NAMES if name != "ea")[:7]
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
    "one of two inputs is lost": Plan(
        "keysight-e4360", "command", "run", (Fault("drop", 0.2),), second_input="instrument"
    ),
    "killed with two channels on": Plan(
        "rigol-dp800", "bench", "with", (Fault("SIGKILL", 0.2),), one_connection=True, second_input="channel"
    ),
    **{f"seed {seed}": draw(seed, FIRST_SOURCES) for seed in (2, 7, 25)},
}


def sabotaged(launch):
    """In place of a signal, every process ends without a word, and leaves a record that says off."""

    def launch_badly(folder):
        def send(signal_name):
            Program.send(program, "SIGSTOP")  # or whichever lives longer would switch off
            program.kill_guard()
            program.__exit__()
            (folder / "out" / "run.json").write_text('{"output_off": true}')
            (folder / "notes" / "status").write_text("0")

        program = launch(folder)
        program.send = send
        return program

    return launch_badly


def test_the_output_goes_off_and_the_judge_would_see_it_stay_on(tmp_path):
    with launcher() as launch, ThreadPoolExecutor(len(PLANS) + 1) as pool:
        killed = Plan("rigol-dp800", "command", "run", (Fault("SIGKILL", 0.0),))
        control = pool.submit(run_trial, killed, sabotaged(launch), tmp_path / "control", off_within_s=0.1)
        trials = {name: pool.submit(run_trial, plan, launch, tmp_path / name) for name, plan in PLANS.items()}
        results = {name: trial.result() for name, trial in trials.items()}
    failed = [f"{name}: {result}" for name, result in results.items() if result.failures or not result.went_on]
    assert not failed, "\n".join(failed)
    assert control.result().failures.keys() == {"left on", "false record", "no word"}


def test_three_hundred_seeds_cover_every_door_source_and_fault():
    plans = [draw(seed) for seed in range(300)]
    assert plans == [draw(seed) for seed in range(300)]
    assert {(plan.door, plan.source) for plan in plans} == {(door, name) for door in STYLES for name in SOURCE_NAMES}
    met = {(plan.door, fault.kind) for plan in plans for fault in plan.faults}
    assert met == {(door, kind) for door in STYLES for kind in (*KINDS, "guard killed")}
    with_two = {(plan.second_input, fault.kind) for plan in plans for fault in plan.faults}
    assert with_two >= {(second, kind) for second in ("instrument", "channel") for kind in ("trip", "drop", "SIGKILL")}
