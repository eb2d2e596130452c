"""From what a user calls an instrument (an address, `sim` or `sim:NAME`) to its driver, locked and ready."""

import copy
import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Self

from ...drivers import attach
from ...drivers.channel import Channel
from ...drivers.check import sample_curve
from ...drivers.driver import LINK_OPTIONS, Driver, Options, Role
from ...drivers.forks import kept_from_forks
from ...drivers.guard import GUARD_LOG, GuardProcess, Orders
from ...drivers.links import open_link, parse_address
from ...drivers.lock import Place, lock_address, lock_identity, lock_link_name
from ...drivers.registry import find_driver
from ...drivers.shared_link import SharedLink, SharedOutput
from ...drivers.transcript import record_calls
from ...drivers.wire_log import WireLog
from ...emulator.clock import Clock, VirtualClock, WallClock
from ...emulator.control.life import Guard
from ...emulator.control.software_loop import SoftwareSource
from ...emulator.errors import InputError, InstrumentError
from ...emulator.interfaces import Source, Supply, Tracer
from .setup.settings import same_option

if TYPE_CHECKING:  # a run on real instruments needs no simulator
    from ...sim import Fault, SimulatedInstrument

Teller = Callable[[Iterable[str], Iterable[str]], None]  # shows notes and warnings
SourceMaker = Callable[[Supply], Source]

GUARDS_WORD = "From the guard of an earlier run:"

_DEFAULT_SIMULATORS = {
    "source": "keysight-pv8900",
    "tracer": "iv-swinger2",
    "meter": "yokogawa-wt",
    None: "keysight-pv8900",
}


class Connection:
    """An instrument with its clock. Closing it switches nothing."""

    _shared: SharedLink | None = None  # once a second channel of it is in use
    _own_output: SharedOutput

    def __init__(
        self,
        channel: Channel,
        driver: Driver,
        identity: str,
        options: Options,
        cleanup: ExitStack,
        simulated: "SimulatedInstrument | None" = None,
        resource: str | None = None,
        places: Sequence[Place] = (),
        source_of: SourceMaker = SoftwareSource,
    ) -> None:
        instrument = attach.create(channel, driver, identity, options)
        self.instrument = source_of(instrument) if isinstance(instrument, Supply) else instrument
        self.role = driver.role
        self.clock = channel.clock
        self.driver = driver.name
        self.simulated = simulated  # the simulated instrument, if it is in this process
        self.channel = channel
        self.warnings: tuple[str, ...] = ()
        if not driver.matches(identity):
            self.warnings = (f"The driver {driver.name} was not written for {identity}.",)
        self._places, self._options = places, options
        self.guards_word = _guards_word(places)  # what the guard of an earlier run said last, if anything
        if self.guards_word:
            self.warnings += (self.guards_word,)
            self.forget_guards_word()
        self._orders = resource and Orders(
            resource,
            driver.name,
            identity,
            dict(options),
            os.getpid(),
            getattr(driver, "description", None),
            channel.answers_at_creation,
            [place.stem for place in places],
        )
        self._driver, self._making_guard = driver, threading.Lock()
        self._cleanup = self._guards = cleanup.pop_all()  # a guard is closed with the link that it watches

    @property
    def source(self) -> Source:
        assert isinstance(self.instrument, Source)
        return self.instrument

    @property
    def tracer(self) -> Tracer:
        assert isinstance(self.instrument, Tracer)
        return self.instrument

    def guard(self, folder: Path | None = None) -> Guard:
        """Not yet started. One that is not dismissed before the connection closes takes over."""
        if not self._shared:
            return self._new_guard(folder)
        with self._making_guard:
            if not isinstance(self._shared.guard, GuardProcess):
                self._shared.guard = self._new_guard(folder)
        return self._own_output

    def forget_guards_word(self) -> None:
        """The user has heard it, so the next command need not repeat it."""
        for place in self._places:
            place.write_note("")

    def record_calls(self) -> None:
        """From now on the wire log can be replayed as a test of the driver."""
        record_calls(getattr(self.instrument, "supply", self.instrument), self.channel, self._driver, self._options)

    def is_at(self, resource: str) -> bool:
        return bool(self._orders and parse_address(self._orders.resource).place() == parse_address(resource).place())

    def another_channel(self, driver: Driver | None, options: Options, source_of: SourceMaker) -> "Connection":
        """Of the same instrument, on this link, under this lock and this guard. It must be closed before this one."""
        assert self._orders
        first, where = self._orders.options, self._orders.resource
        differing = [key for key in (*LINK_OPTIONS, "address") if not same_option(key, first, options)]
        if differing or (driver and driver.name != self.driver):
            raise InputError(f"Another input uses {where} with another {[*differing, 'driver'][0]}. Make them agree.")
        if any(
            same_option("channel", options, used) for used in [first, *(own for own, _ in self._orders.more_outputs)]
        ):
            raise InputError(
                f"Another input uses the same output of {where}. Give each a source or channel of its own."
            )
        if self.source.spec.has_watchdog:
            raise InputError(f"One watchdog cannot watch several channels of {where}. Use one channel of it.")
        other = Connection(self.channel, self._driver, self._orders.identity, options, ExitStack(), source_of=source_of)
        self._orders.more_outputs.append((dict(options), self.channel.answers_at_creation))
        if not self._shared:
            self._shared = SharedLink(self.channel)
            self._own_output = self._shared.add(self.source)
        other._shared, other._own_output = self._shared, self._shared.add(other.source)
        other._orders, other._making_guard, other._guards = self._orders, self._making_guard, self._guards
        return other

    def lent(self, source: Source) -> "Connection":
        """For a short run of its own on this link, before this one's. Closing it closes nothing."""
        if self._shared:
            raise InputError("Inputs that share an instrument need a stored sweep. Take it with `pvemu dark-sweep`.")
        other = copy.copy(self)
        other.instrument, other._cleanup = source, ExitStack()
        return other

    def _new_guard(self, folder: Path | None) -> Guard:
        if not self._orders:
            return Guard()
        log = str(folder.absolute() / GUARD_LOG) if folder else None
        guard = GuardProcess(replace(self._orders, log=log), self.channel)
        self._guards.callback(guard.close)
        return guard

    def close(self) -> None:
        self._cleanup.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()


def is_simulated(resource: str) -> bool:
    """Whether this names a simulated instrument in this process."""
    return resource.strip().lower().partition(":")[0] == "sim"


def connect(
    resource: str,
    *,
    role: Role | None = "source",
    driver: str | None = None,
    options: Mapping[str, object] | None = None,
    load: object = None,
    device: object = None,
    clock: Clock | None = None,
    seed: int = 0,
    faults: "Sequence[Fault] | None" = None,
    wire_log: str | Path | None = None,
    tell: Teller | None = None,
    beside: Sequence[Connection] = (),
    source_of: SourceMaker = SoftwareSource,
) -> Connection:
    """Reach and identify an instrument, changing nothing on it. A role of None takes any instrument.

    `beside` are the connections of the bench's other inputs. If one is to this instrument, its link is shared.
    """
    settings = Options({key: str(value) for key, value in (options or {}).items() if value is not None})
    chosen = find_driver(str(driver), role) if driver else None
    if chosen:
        attach.refuse_unknown_options(chosen, settings)
    if load is None:
        for other in (other for other in beside if other.is_at(resource)):
            return other.another_channel(chosen, settings, source_of)
    with ExitStack() as cleanup:
        log = WireLog(wire_log) if wire_log else None
        if log:
            cleanup.callback(_close_log, log, tell)
        if is_simulated(resource):
            from ...sim import SimLink

            clock = clock or VirtualClock()
            own_driver, simulated = _simulate(resource, role, clock, load, device, seed)
            chosen = chosen or own_driver
            channel = Channel(SimLink(simulated, clock, faults), clock, log)
            cleanup.callback(channel.close)
            identity = attach.identify(channel, chosen, settings, resource)
            return Connection(channel, chosen, identity, settings, cleanup, simulated, source_of=source_of)

        address = parse_address(resource)
        if load is not None or device is not None or faults:
            raise InputError(f"A load is for `sim` only. For {resource}, leave it out or give it to `pvemu sim serve`.")
        places = [cleanup.enter_context(lock_address(address))]
        if place := cleanup.enter_context(lock_link_name(address)):
            places.append(place)
        try:
            link = open_link(address, settings.number("timeout", 2.0, 0.05, 600))
            cleanup.callback(link.close)
            cleanup.enter_context(kept_from_forks(link.descriptors))
            channel = Channel(link, clock or WallClock(), log)
            if chosen:
                identity = attach.identify(channel, chosen, settings, address.target)
            else:
                chosen, identity = attach.detect(channel, role, settings, address)
        except InstrumentError as error:
            if word := _guards_word(places):  # it matters most when the instrument still cannot be reached
                raise type(error)(f"{error} {word}") from error
            raise
        if place := cleanup.enter_context(lock_identity(address, identity)):
            places.append(place)
        return Connection(channel, chosen, identity, settings, cleanup, None, address.target, places, source_of)


def _guards_word(places: Sequence[Place]) -> str:
    note = max((place.read_note() for place in places), default="")  # each starts with its time
    return note and f"{GUARDS_WORD} {note}"


def _close_log(log: WireLog, tell: Teller | None) -> None:
    log.close()
    if log.error and tell:
        with suppress(OSError):  # the terminal may be gone
            tell((), [f"The wire log {log.path} ends early: {log.error.strerror or log.error}."])


def _simulate(
    resource: str, role: Role | None, clock: Clock, load: object, device: object, seed: int
) -> "tuple[Driver, SimulatedInstrument]":
    from ... import sim
    from ...sim.registry import ROLES

    _, name, model = [*resource.strip().split(":", 2), "", ""][:3]
    name = name.lower() or _DEFAULT_SIMULATORS[role]
    names = [name for its_role, own in ROLES.items() if role in (None, its_role) for name in own]
    if name not in names:
        raise InputError(
            f"There is no simulated {role or 'instrument'} called {name!r}. There are: {', '.join(names)}."
        )
    if role is None and name in sim.TRACER_NAMES and device is None:  # it is only being checked
        device = sample_curve(12.0, 1.0)
    if isinstance(load, str):
        load = sim.make_load(load, seed)
    return find_driver(name), sim.create_instrument(
        name, clock, load=load, device=device, seed=seed, model=model or None
    )
