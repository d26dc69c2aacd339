"""The list of heard meters, and what a person picks from it or types."""

import asyncio
import re
from math import inf
from typing import NamedTuple

from homeassistant.helpers.selector import SelectOptionDict

from ....readings.names import meter_label, word
from ....user_input import InputError, parse_id
from ..heard import Heard
from ..hub import WirelessHub

MOST_LISTED = 1000
# Some labels have letters before and among the id's digits: C19UA145842.
_LETTERED_ID = re.compile(r"[A-Z](\d{2})[A-Z]{2}(\d{6})", re.ASCII | re.IGNORECASE)


class Choice(NamedTuple):
    """A meter. Its unique id is the bare id, unless it has been heard."""

    unique_id: str
    heard: Heard | None = None
    is_lettered: bool = False


async def async_options(hub: WirelessHub) -> list[SelectOptionDict]:
    """The meters that can be added, the strongest signal first."""
    offered = [heard for heard in hub.heard.values() if not hub.meter_at(heard.address)]
    # Where they are too many, those that were heard once are most likely not real.
    offered = sorted(offered, key=lambda heard: (heard.count > 1, _signal(heard)), reverse=True)
    options = []
    for heard in sorted(offered[:MOST_LISTED], key=_signal, reverse=True):
        options.append(SelectOptionDict(value=heard.address.identity, label=_label(hub, heard)))
        await asyncio.sleep(0)  # Decoding them all at once would hold the event loop.
    return options


def choice_of(hub: WirelessHub, answer: str) -> Choice:
    """The meter that was picked or typed. Raises `InputError`."""
    lettered = _LETTERED_ID.fullmatch(re.sub(r"[\s-]", "", answer))
    name = (
        answer
        if answer in hub.heard
        else parse_id(lettered.expand(r"\1\2") if lettered else answer)
    )
    named = list(hub.heard.named(name))
    free = [heard for heard in named if not hub.meter_at(heard.address)]
    if len(free) > 1:
        raise InputError("id_ambiguous")
    if free:
        return Choice(free[0].address.identity, free[0])
    if named or any(
        name in str(each.unique_id).split("-") for each in hub.entry.subentries.values()
    ):
        raise InputError("already_added")
    return Choice(name, is_lettered=bool(lettered))


def _signal(heard: Heard) -> float:
    return -inf if heard.last.rssi is None else heard.last.rssi


def _label(hub: WirelessHub, heard: Heard) -> str:
    telegram, needs_key = heard.preview()
    signal = None if heard.last.rssi is None else f"{round(heard.last.rssi)} dBm"
    return meter_label(
        hub.hass, telegram, signal, word(hub.hass, "needs_key") if needs_key else None
    )
