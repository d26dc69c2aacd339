"""New addresses, a new baud rate, and the factory's."""

from collections.abc import Iterable
from dataclasses import replace

from ...decoder import Telegram
from ...links.link import LinkError
from ...links.port import is_plain_gateway
from ...links.wired.master import Target
from ...links.wired.scan import RETRY_DELAY
from ...links.wired.target import ANY_BYTE, EVERYONE
from ...meters import standard_commands
from ...meters.product import FactoryReset
from ...user_input import InputError
from .address_tracker import Way
from .base import WiredBase
from .candidates import nameless_id
from .meter import WiredMeter


async def set_primary_address(meter: WiredMeter, address: int) -> None:
    """A meter that is read by its id goes on being read so."""
    async with meter.tracker.moving() as move:
        old = meter.tracker.present
        _refuse_holders(address, (other for other in _others(meter) if other.primary == address))
        await _refuse_occupied(meter, address, Target(primary=address))
        is_nameless = old.unique_id == nameless_id(old.target.primary)
        unique_id = nameless_id(address) if is_nameless else old.unique_id
        way = Way(replace(old.target, primary=address), unique_id, by_primary=True)
        await move(standard_commands.set_primary_address(address), lambda _: way)


async def set_secondary_address(meter: WiredMeter, id: str) -> None:
    """Most meters are named by their id, so the subentry's unique id follows."""
    command = standard_commands.set_secondary_address(id)

    def plan(telegram: Telegram) -> Way:
        if not telegram.address:
            raise InputError("not_supported", name=meter.subentry.title)
        meter.host.expect_new_id()
        renamed = replace(telegram, address=telegram.address._replace(id=id))
        mask = meter.target.secondary
        return Way(
            replace(meter.target, secondary=mask and mask._replace(id=id)), renamed.identity, id
        )

    async with meter.tracker.moving() as move:
        _refuse_holders(id, (other for other in _others(meter) if id in _ids_of(other)))
        await _refuse_occupied(meter, id, Target(secondary=EVERYONE._replace(id=id)))
        await move(command, plan)


async def set_baud_rate(meter: WiredMeter, baud: int) -> None:
    """The other meters keep theirs."""
    if is_plain_gateway(meter.context.link.url):
        raise InputError("baud_fixed")
    async with meter.tracker.moving() as move:
        old = meter.tracker.present
        way = replace(old, target=_at_baud(meter, old.target, baud))
        # This also shows that the port can do the rate, while the meter still has the old one.
        if await _is_taken(meter, way.target):
            raise InputError("address_in_use", address=_address_of(way.target))
        await move(standard_commands.set_baud_rate(baud), lambda _: way)


async def factory_reset(meter: WiredMeter, reset: FactoryReset) -> None:
    """Where others have the factory's primary address, the meter is read by its id from now on."""
    link = meter.context.link
    if is_plain_gateway(link.url) and link.baud != reset.baud:
        raise InputError("baud_fixed")
    async with meter.tracker.moving() as move:
        old = meter.tracker.present
        fresh = _at_baud(meter, Target(primary=reset.primary), reset.baud)
        sharers = [other for other in _others(meter) if other.primary == reset.primary]
        # These would be drowned out.
        _refuse_holders(reset.primary, (other for other in sharers if not other.target.secondary))
        by_id = old.target.secondary or sharers or await _is_taken(meter, fresh)

        def plan(telegram: Telegram) -> Way:
            meter.controls.forget(*meter.controls.choices)
            meter.host.expect_new_id()
            if not (by_id and telegram.address):
                return Way(fresh, old.unique_id)
            mask = old.target.secondary or telegram.address._replace(medium=ANY_BYTE)
            mask = mask._replace(id=(meter.meter_id or mask.id).zfill(len(mask.id)))
            return Way(replace(fresh, secondary=mask), old.unique_id, may_wander=True)

        is_acknowledged = await move(reset.command, plan)
        # Where the old way still works, an answer does not show that it has obeyed.
        if not is_acknowledged and await meter.tracker.answer(old):
            raise LinkError("no_acknowledgement")


def _others(meter: WiredMeter) -> list[WiredBase]:
    return [other for other in meter.bus.meters.values() if other is not meter]


def _ids_of(meter: WiredBase) -> set[str | None]:
    """Those that it has, or may return to."""
    mask = meter.target.secondary
    return {mask and mask.id, meter.meter_id, *str(meter.subentry.unique_id).split("-")}


def _address_of(target: Target) -> object:
    return target.secondary.id if target.secondary else target.primary


def _at_baud(meter: WiredMeter, target: Target, baud: int) -> Target:
    return replace(target, baud=None if baud == meter.context.link.baud else baud)


def _refuse_holders(address: object, holders: Iterable[WiredBase]) -> None:
    if holder := next(iter(holders), None):
        raise InputError("address_held", address=address, name=holder.subentry.title)


async def _refuse_occupied(meter: WiredMeter, address: object, target: Target) -> None:
    """At each rate in use, since a meter's may change again."""
    for baud in {None, *(each.target.baud for each in meter.bus.meters.values())}:
        if await _is_taken(meter, replace(target, baud=baud)):
            raise InputError("address_in_use", address=address)


async def _is_taken(meter: WiredMeter, target: Target) -> bool:
    """Whether anything but this meter alone answers. It may be one that is deaf at times."""
    if not await meter.context.link.is_occupied(replace(target, retry_delay=RETRY_DELAY)):
        return False
    way = Way(target, meter.subentry.unique_id)
    frames = await meter.tracker.answer(way)
    # A telegram that names nobody is this meter's only at its own address.
    return not frames or not (meter.decode(frames).identity or target.primary == meter.primary)
