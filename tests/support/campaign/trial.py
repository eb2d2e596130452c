"""Plays one plan, and judges it by what the twin really did."""

import json
import re
import signal
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field

from .plan import OUTAGES, Plan
from .station import bench_file, stations

# Both are far beyond what pvemu needs, so that a busy machine fails no trial. No endless program ends within them.
OFF_WITHIN_S = 30.0
HANGS_AFTER_S = 90.0
_GUARD_REACTS_S = 2.5
_POLL_S = 0.03
_ATTEMPTS = 3
_SAYS_OFF = re.compile(r'"output_off":\s*true|The output is off\.|switched the output of .* off')
_SAYS_ALL_OFF = re.compile(r"All outputs are off\.|The output is off\.")


@dataclass
class Result:
    plan: Plan
    failures: dict[str, str] = field(default_factory=dict)  # by the rule that was broken
    story: list[str] = field(default_factory=list)
    went_on: bool = False
    false_starts: list["Result"] = field(default_factory=list)
    off_after_s: float | None = None  # from when it was both due and reachable

    def __str__(self):
        seed = "" if self.plan.seed is None else f"seed {self.plan.seed}: "
        failures = [f"  {rule.upper()}: {detail}" for rule, detail in self.failures.items()]
        return "\n".join([f"{seed}{self.plan}", *failures, *(f"    {line}" for line in self.story)])


def run_trial(plan, launch, folder, off_within_s=OFF_WITHIN_S):
    """On a busy machine a twin may answer too late for a run to begin. That tests nothing, so it is tried again."""
    false_starts = []
    for attempt in range(_ATTEMPTS):
        result = _Trial(plan, folder / str(attempt), off_within_s).run(launch)
        result.false_starts = list(false_starts)
        if result.failures.keys() != {"never began"}:
            break
        false_starts.append(result)
    return result


class _Trial:
    def __init__(self, plan, folder, off_within_s):
        self.plan, self.folder, self.off_within_s = plan, folder, off_within_s
        self.result = Result(plan)
        self.began_s = time.monotonic()
        self.stopped = False  # by SIGSTOP, now
        self.may_be_killed = False
        self.was_on = False
        self.seen = set()

    def run(self, launch):
        plan, folder = self.plan, self.folder
        folder.mkdir(parents=True)
        with stations(plan) as self.inputs:
            self.relay = self.inputs[0].relay
            (folder / "bench.toml").write_text(bench_file(self.inputs, plan.options))
            (folder / "plan.json").write_text(json.dumps(asdict(plan)))
            with launch(folder) as self.program:  # it ends first: nothing may call a port that is no longer ours
                with suppress(_Decided):
                    self.inject_faults()
                    self.see_it_go_off()
                    self.see_it_end()
                self.result.went_on = self.all_went_on()
                if self.result.failures:
                    self.result.story += [f"| {line}" for line in self.program.terminal.splitlines()[-30:]]
        return self.result

    @property
    def is_on(self):
        return any(each.twin.output_on for each in self.inputs)

    def all_went_on(self):
        return all(each.output.times_switched_on for each in self.inputs)

    def inject_faults(self):
        begun = self.all_went_on if self.plan.counted_from == "on" else (lambda: self.relay.sent)
        self.expect(lambda: begun() or self.program.noted("status", "carries on"), "hangs", "it never began")
        self.expect(begun, "never began", "without any fault it did not get that far", 0)
        zero_s = time.monotonic()
        for at_s, kind in _timeline(self.plan.faults):
            self.watch(zero_s + at_s - time.monotonic())
            self.inject(kind)

    def inject(self, kind):
        self.log(kind)
        if kind in (*OUTAGES, "restore"):
            getattr(self.relay, kind)()
        elif kind == "trip":
            self.inputs[0].trip()
        elif kind == "guard killed":
            self.program.kill_guard()
        else:
            if kind == "SIGKILL" or (kind == "SIGSTOP" and not self.has_let_go()):
                self.may_be_killed = True
            self.stopped = {"SIGSTOP": True, "SIGCONT": False}.get(kind, self.stopped)
            self.program.send("SIGUSR1" if kind == "exception" else kind)

    def has_let_go(self):
        done = self.all_went_on() and not self.is_on
        is_connected = any(each.relay.clients for each in self.inputs)
        return self.program.noted("let go") or (done and self.relay.state == "up" and not is_connected)

    def see_it_go_off(self):
        if not self.stopped:
            self.wake_a_sleeper_after_faults_it_cannot_see()
            due = ("status", "let go", "wants off")
            self.expect(lambda: self.program.noted(*due), "hangs", "the run neither stopped nor ended")
        if self.plan.second_input == "instrument":  # it must not wait for the first to come back
            second = self.inputs[1].twin
            self.expect(lambda: not second.output_on, "left on", "the second input is within reach", self.off_within_s)
        if self.relay.state in ("dropped", "frozen"):  # a mute instrument is within reach as it is
            self.watch(self.plan.away_s)
            self.inject("restore")
        was_on, due_s = self.is_on, time.monotonic()
        self.expect(lambda: not self.is_on, "left on", "it is within reach", self.off_within_s)
        self.result.off_after_s = time.monotonic() - due_s if was_on else None

    def wake_a_sleeper_after_faults_it_cannot_see(self):
        """A script in its own sleep learns of a trip or a lost link only at its next call."""
        if self.plan.sleeps:
            self.watch(self.off_within_s, lambda: not self.is_on or self.relay.state != "up")
            self.program.tell("wake")

    def see_it_end(self):
        program = self.program
        if self.stopped:
            self.inject("SIGCONT")
        program.tell("wake")
        self.expect(lambda: program.noted("status", "let go", "wants off"), "hangs", "the run went on without output")
        if program.noted("carries on"):
            self.watch(_GUARD_REACTS_S, lambda: program.noted("status"))
        if self.relay.state != "up":
            self.inject("restore")
        if self.plan.terminated and program.noted("carries on"):
            self.inject("SIGTERM")
        else:
            program.tell("finish")
        self.expect(lambda: program.noted("status"), "hangs", "the program never ended")
        self.expect(lambda: not self.is_on, "left on", "the program has ended", self.off_within_s)
        program.end_forked_children()
        self.expect(lambda: program.noted("all ended"), "hangs", "the guard stays although the output is off")
        self.watch(0.2)  # for what was still on its way
        self.expect(lambda: not self.is_on, "left on", "every process has ended", 0)

    def expect(self, condition, rule, detail, within_s=HANGS_AFTER_S):
        if not self.watch(within_s, condition):
            self.fail(rule, f"{detail}, after {within_s:g} s; the output is {'on' if self.is_on else 'off'}")
            if rule == "hangs":
                self.program.send("SIGUSR2")
                self.watch(1.0)
            raise _Decided

    def watch(self, seconds, until=lambda: False):
        """Let time pass, checking all along what must always hold."""
        end_s = time.monotonic() + seconds
        while True:
            met = until()
            self.check()
            if met or (left_s := end_s - time.monotonic()) <= 0:
                return met
            time.sleep(min(left_s, _POLL_S))

    def check(self):
        """The words are read before the truth: an output that is on afterwards has belied them."""
        program = self.program
        if self.is_on != self.was_on:
            self.was_on = not self.was_on
            self.log("ON" if self.was_on else "OFF")
        for word in ("wants off", "let go", "status", "all ended"):
            if word not in self.seen and program.noted(word):
                self.seen.add(word)
                self.log(f"exit status {program.status}" if word == "status" else word)
        status = program.status
        if status == -signal.SIGKILL and not self.may_be_killed:
            self.fail("killed", "it had let go" if program.noted("let go") else "it was not stopped")
        if any(each.output.times_switched_on > 1 for each in self.inputs):
            self.fail("on again", "the output was switched on a second time")
        if not self.is_on:
            return
        terminal, out = program.terminal, self.folder / "out"
        if len(self.inputs) == 1:
            claims = _records_that_say_off(out.rglob("*")) + _SAYS_OFF.findall(terminal)
        else:
            claims = _wholes_that_say_off(out) + _SAYS_ALL_OFF.findall(terminal)
            for number, each in enumerate(self.inputs, 1):
                if _records_that_say_off(out.rglob(f"input-{number}/*")) and each.output.on:
                    self.fail("false record", f"off according to the folder of input {number}")
        if claims and self.is_on:
            self.fail("false record", f"off according to {claims}")
        if status is not None and status >= 0 and "STILL BE ON" not in terminal and self.is_on:
            self.fail("no word", f"it ended with status {status} and the output on, and did not say so")

    def fail(self, rule, detail):
        if rule not in self.result.failures:
            self.result.failures[rule] = detail
            self.log(f"broken: {rule}")

    def log(self, event):
        self.result.story.append(f"{time.monotonic() - self.began_s:6.2f} {event}")


class _Decided(Exception):
    """The trial has failed, and cannot go on."""


def _records_that_say_off(paths):
    found = []
    for path in paths:
        with suppress(OSError):
            if path.suffix in (".json", ".txt") and _SAYS_OFF.search(path.read_text()):
                found.append(path.name)
    return found


def _wholes_that_say_off(out):
    """The records that speak for all inputs."""
    wholes = (path for path in out.rglob("run.json") if not path.parent.name.startswith("input-"))
    return [path.name for path in wholes if json.loads(path.read_text())["outcome"]["output_off"]]


def _timeline(faults):
    """Each fault and its end, in order. An outage or a stop takes the place of the one before, and of its end."""
    steps = []
    for fault in faults:
        ending = "restore" if fault.kind in OUTAGES else "SIGCONT" if fault.kind == "SIGSTOP" else None
        steps = [(at_s, kind) for at_s, kind in steps if kind != ending or at_s < fault.at_s]
        steps.append((fault.at_s, fault.kind))
        if fault.seconds is not None:
            steps.append((fault.at_s + fault.seconds, ending))
    return sorted(steps, key=lambda step: step[0])
