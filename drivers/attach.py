"""Finding out which instrument is on a channel, and giving it its driver."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..emulator.errors import InputError, InstrumentError, LinkError
from ..emulator.interfaces import Switchable
from .channel import Channel, Framing, excerpt
from .driver import LINK_OPTIONS, Driver, Options, Role, ask_identity
from .links import Address, MessageLink, SerialLink
from .registry import all_drivers

_FIRST_PROBE_S = 1.5
_LATER_PROBE_S = 0.5


def use_framing(channel: Channel, driver: Driver, options: Options, timeout_s: float | None = None) -> None:
    framing = driver.framing
    framing = replace(
        framing,
        timeout_s=timeout_s or options.number("timeout", framing.timeout_s, 0.05, 600),
        baud=options.integer("baud", framing.baud, 50, 4_000_000),
    )
    if not isinstance(channel.link, MessageLink):
        framing = replace(framing, reply_delay_s=0.0)
    if isinstance(channel.link, SerialLink):
        channel.link.set_baud(framing.baud)
        if framing.serial_write_end is not None:
            framing = replace(framing, write_end=framing.serial_write_end)
    channel.framing = framing


def refuse_unknown_options(driver: Driver, options: Options) -> None:
    known = [*driver.options, *LINK_OPTIONS]
    for key in options:
        if key not in known:
            raise InputError(f"The driver {driver.name} has no option {key!r}. It has: {', '.join(known)}.")


def identify(channel: Channel, driver: Driver, options: Options, where: str) -> str:
    """The identity of an instrument whose driver was named."""
    use_framing(channel, driver, options)
    try:
        return driver.identify(channel, options)
    except LinkError as error:
        raise LinkError(
            f"Nothing at {where} answers as a {driver.name} does ({str(error).rstrip('.')}). Check that the instrument "
            "is on, the driver's name and, on a serial port, --set baud=N."
        ) from error


def detect(channel: Channel, role: Role | None, options: Options, address: Address) -> tuple[Driver, str]:
    """Ask for the identity in each dialect in turn. These questions change no setting."""
    for turn, asker in enumerate(_one_per_dialect(all_drivers(role), address)):
        use_framing(
            channel, asker, options, None if "timeout" in options else _LATER_PROBE_S if turn else _FIRST_PROBE_S
        )
        try:
            if turn:
                if asker.framing.write_end:
                    channel.write("")  # ends the noise that a question at another speed has left
                channel.drain()
            channel.in_doubt = False
            identity = asker.identify(channel, options)
        except LinkError:
            continue
        for driver in all_drivers():
            if driver.matches(identity):
                if role not in (None, driver.role):
                    raise InputError(
                        f"{address.target} is a {driver.role} ({driver.name}), and a {role} is needed here."
                    )
                use_framing(channel, driver, options)
                return driver, identity
        raise InstrumentError(
            f"No driver knows {excerpt(identity, 100)} at {address.target}. `pvemu instruments` lists the drivers: "
            "name one with --driver NAME, or describe an SCPI supply in a file and give --driver FILE.toml."
        )
    remedy = "the cable and --set baud=N" if address.kind == "serial" else "the port, and that no other program uses it"
    raise LinkError(
        f"Nothing at {address.target} says what it is. Check that the instrument is on, {remedy}; "
        "or name its driver with --driver NAME."
    )


def create(channel: Channel, driver: Driver, identity: str, options: Options) -> Switchable:
    refuse_unknown_options(driver, options)
    with channel.making_driver({}):
        return driver.create(channel, identity, options)


def send_off(
    channel: Channel, driver: Driver, identity: str, options: Options, answers: Mapping[str, str]
) -> Switchable:
    """Make the driver again and send off, with no need of a reply: an instrument that cannot answer may still obey.

    `answers` is `answers_at_creation` of the channel on which it was first made. Nothing is confirmed here.
    """
    channel.in_doubt = False
    with channel.making_driver(answers):
        instrument = driver.create(channel, identity, options)
    channel.in_doubt = True  # so that no driver waits for an acknowledgement
    instrument.set_output(False)
    return instrument


def _one_per_dialect(drivers: Sequence[Driver], address: Address) -> list[Driver]:
    if address.kind == "message":  # these buses carry SCPI only; Siglent supplies want the slow reading
        return [replace(drivers[0], framing=Framing(reply_delay_s=0.1), identify=ask_identity)]
    askers: dict[object, Driver] = {}
    is_serial = address.kind == "serial"
    # A question with no ending would spoil the next one, so such dialects come after those that end their lines.
    for driver in sorted(drivers, key=lambda driver: (not driver.framing.write_end, _rank(driver, is_serial))):
        framing = driver.framing
        ending = framing.serial_write_end if is_serial and framing.serial_write_end else framing.write_end
        askers.setdefault((driver.identify, ending, is_serial and framing.baud), driver)
    return list(askers.values())


def _rank(driver: Driver, is_serial: bool) -> bool:
    """CR LF first on a serial port: it also ends a line for instruments that want only one of the two."""
    return is_serial and driver.framing.serial_write_end != "\r\n"
