"""What happens in one trial. A seed gives the same plan for as long as the list of sources stays the same."""

import random
from dataclasses import dataclass, field, replace

from pvemu.sim import SOURCE_NAMES
from pvemu.sim.registry import instrument_class

STYLES = {
    "command": ("run", "run", "mppt-test"),
    "bench": ("with", "with", "thread", "by-hand"),
    "pytest": ("fixture",),
}
SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
OUTAGES = ("drop", "freeze", "mute")
KINDS = (*SIGNALS, "SIGINT", "SIGKILL", "SIGKILL", "SIGSTOP", *OUTAGES, *OUTAGES, "trip", "exception")
ENDLESS_S = 600.0
WITH_CHANNELS = ("keysight-e4360", "rigol-dp800")
_OTHER_OPTIONS = {"ea": {"watchdog": 0}, "keysight-pv8900": {"watchdog": 0}}  # they change who switches off


@dataclass(frozen=True)
class Fault:
    """An outage or a SIGSTOP without `seconds` lasts until it has ended the run."""

    kind: str
    at_s: float
    seconds: float | None = None

    def __str__(self):
        return f"{self.kind} at {self.at_s:g} s" + (f" for {self.seconds:g} s" if self.seconds else "")


@dataclass(frozen=True)
class Plan:
    source: str
    door: str
    style: str
    faults: tuple[Fault, ...] = ()
    counted_from: str = "on"  # the output going on, or "contact": the first byte that the instrument gets
    hold_s: float = ENDLESS_S  # after this the program ends by itself
    one_connection: bool = False
    vxi11: bool = False  # in place of a plain socket
    second_input: str | None = None  # "instrument" or "channel". Trips and outages are aimed at the first input
    fsync_s: float = 0.0
    options: dict = field(default_factory=dict)
    away_s: float = 2.5  # how long a lasting outage goes on after the program has given up
    # The rest is what a script or a test does.
    sleeps: bool = False  # in its own time.sleep, rather than in bench.wait
    catches: bool = False  # the first interrupt or error, and carries on inside the block
    raises: bool = False  # an error of its own after `hold_s`
    forks: bool = False
    terminated: bool = False  # once it carries on, it is ended by SIGTERM
    seed: int | None = None

    def __str__(self):
        habits = [name for name, value in vars(self).items() if value is True]
        habits += [f"a second {self.second_input}"] if self.second_input else []
        habits += [f"fsync {self.fsync_s:g} s"] if self.fsync_s else []
        habits += [f"ends after {self.hold_s:g} s"] if self.hold_s < ENDLESS_S else []
        habits += [f"{name}={value}" for name, value in self.options.items()]
        faults = ", ".join(map(str, self.faults)) or "no fault"
        return f"{self.source}, {self.door} ({', '.join([self.style, *habits])}); from {self.counted_from}: {faults}"


def draw(seed, sources=SOURCE_NAMES):
    """Consecutive seeds go through every pair of a door and a source."""
    dice = random.Random(seed)
    turn, door_index = divmod(seed, len(STYLES))
    door, source = list(STYLES)[door_index], sources[turn % len(sources)]
    counted_from = "contact" if dice.random() < 0.2 else "on"
    faults = _draw_faults(dice, counted_from)
    endless = _must_end_the_run(faults, counted_from) and dice.random() < 0.7
    style = dice.choice(STYLES[door])
    options = {"timeout": 1.5} if dice.random() < 0.7 else {}
    if dice.random() < 0.5:
        options |= _OTHER_OPTIONS.get(source, {})
    scripted = door != "command"
    plan = Plan(
        source,
        door,
        "run" if style == "mppt-test" and not endless else style,
        faults,
        counted_from,
        # Ending close to a fault makes the fault meet the shutdown.
        hold_s=ENDLESS_S if endless else round(max(0.2, dice.choice(faults).at_s + dice.uniform(-0.4, 0.6)), 2),
        one_connection=dice.random() < 0.5,
        fsync_s=round(dice.uniform(1.5, 3.0), 1) if dice.random() < 0.2 else 0.0,
        options=options,
        sleeps=scripted and dice.random() < 0.4,
        catches=scripted and dice.random() < 0.4,
        raises=scripted and not endless and dice.random() < 0.5,
        forks=scripted and dice.random() < 0.25,
        terminated=dice.random() < 0.5 and scripted,
        away_s=dice.choice((2.5, 2.5, 15.0)),
        seed=seed,
    )
    if dice.random() < 0.2 and _can_outlive_its_guard(plan):
        plan = replace(plan, faults=(Fault("guard killed", max(0.0, round(faults[0].at_s - 0.1, 3))), *faults))
    # VXI-11 needs a reply before it takes a command, so there a mute link is only a frozen one.
    may_use_vxi11 = not instrument_class(source).serial and all(fault.kind != "mute" for fault in faults)
    plan = replace(plan, vxi11=may_use_vxi11 and dice.random() < 0.3)
    second = dice.choice(("instrument", "channel", "channel") if source in WITH_CHANNELS else ("instrument",))
    return replace(plan, second_input=second if dice.random() < 0.3 else None)


def _can_outlive_its_guard(plan):
    """Nothing survives the loss of both processes. Without a handler, as in a thread, most signals are kills."""
    kinds = {fault.kind for fault in plan.faults}
    return plan.counted_from == "on" and plan.style != "thread" and not kinds & {"SIGKILL", "SIGSTOP"}


def _draw_faults(dice, counted_from):
    faults, at_s = [], dice.uniform(0, 1.5)
    for _ in range(dice.choice((1, 2, 2, 3))):
        kind = dice.choice(KINDS)
        passes = kind in (*OUTAGES, "SIGSTOP") and (dice.random() < 0.5 or counted_from == "contact")
        faults.append(Fault(kind, round(at_s, 3), round(dice.uniform(0.1, 5.0), 2) if passes else None))
        at_s += dice.choice((0.02, 0.3, 2.0)) * dice.random()  # at once, during the shutdown, or after it
    return tuple(faults)


def _must_end_the_run(faults, counted_from):
    """An exception may be swallowed where it lands, an outage may be replaced by the next, an early trip cleared."""
    last_of_its_kind = {"outage" if fault.kind in OUTAGES else fault.kind: fault for fault in faults}
    return any(
        kind in (*SIGNALS, "SIGKILL")
        or (kind in ("outage", "SIGSTOP") and fault.seconds is None)
        or (kind == "trip" and counted_from == "on")
        for kind, fault in last_of_its_kind.items()
    )
