"""The list of heard meters, and what a person picks from it or types."""

import asyncio
import re
from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from homeassistant.core import HomeAssistant

from ....readings.names import meter_label, meter_title, word
from ....user_input import InputError, parse_id
from ..heard import Heard
from ..hub import WirelessHub
from ..meter import unheard_title

MOST_LISTED = 1000
# Some labels have letters before and among the id's digits: C19UA145842.
_LETTERED_ID = re.compile(r"[A-Z](\d{2})[A-Z]{2}(\d{6})", re.ASCII | re.IGNORECASE)
_IDENTITY = re.compile(r"[@-_]{3}-([0-9A-F]{8})-[0-9A-F]{2}")


class Choice(NamedTuple):
    """A meter. Its unique id is the bare id, unless it has been heard."""

    unique_id: str
    heard: Heard | None = None
    is_lettered: bool = False
    name: str = ""  # That its owner has given it.

    @property
    def may_need_key(self) -> bool:
        """False only if it has been heard, and all of that was readable."""
        return not self.heard or self.heard.preview().needs_key

    @property
    def numbers(self) -> set[str]:
        """By which other programs may know it."""
        return {self.heard.address.id, self.heard.radio_id} if self.heard else {self.unique_id}

    def title(self, hass: HomeAssistant) -> str:
        """Such as "Water meter 12345678"."""
        if self.name:
            return self.name
        if self.heard:
            return meter_title(hass, self.heard.preview().telegram)
        return unheard_title(hass, self.unique_id)

    def label(self, hass: HomeAssistant, key: str | None = None) -> str:
        """Enough to match it with the meter's display."""
        if self.name:
            return f"{self.name}: {self._replace(name='').label(hass, key)}"
        if not self.heard:
            return f"{self.title(hass)} · {word(hass, 'not_heard')}"
        telegram, needs_key = self.heard.preview(key)
        signal = None if (rssi := self.heard.last.rssi) is None else f"{round(rssi)} dBm"
        return meter_label(hass, telegram, signal, word(hass, "needs_key") if needs_key else None)


def unclaimed(hub: WirelessHub) -> list[Heard]:
    """The heard meters that have not been added."""
    return [heard for heard in hub.heard.values() if not hub.meter_at(heard.address)]


def strongest_first(heard: list[Heard]) -> list[Heard]:
    """By the last signal."""
    return sorted(heard, key=_signal, reverse=True)


def known_numbers(hub: WirelessHub) -> set[str]:
    """Of all meters that were heard or added."""
    heard = (Choice(name, each).numbers for name, each in hub.heard.items())
    return _added_numbers(hub).union(*heard)


async def async_labels(
    hass: HomeAssistant, offered: list[Heard], keys: Mapping[str, str | None] = {}
) -> dict[str, str]:
    """By identity, the strongest signal first. `keys` are by identity too."""
    # Where they are too many, those that were heard once are most likely not real.
    offered = sorted(offered, key=lambda heard: (heard.count > 1, _signal(heard)), reverse=True)
    labels = {}
    for heard in strongest_first(offered[:MOST_LISTED]):
        identity = heard.address.identity
        labels[identity] = Choice(identity, heard).label(hass, keys.get(identity))
        await asyncio.sleep(0)  # Decoding them all at once would hold the event loop.
    return labels


def id_in(name: str) -> str:
    """The id in an identity. Any other name stays as it is."""
    return identity[1] if (identity := _IDENTITY.fullmatch(name)) else name


def choice_of(hub: WirelessHub, answer: str) -> Choice:
    """The meter that was picked or typed. Raises `InputError`.

    One that another receiver has heard, or that this one has forgotten, counts as its number.
    """
    lettered = _LETTERED_ID.fullmatch(re.sub(r"[\s-]", "", answer))
    name = (
        answer
        if answer in hub.heard
        else parse_id(lettered.expand(r"\1\2") if lettered else id_in(answer))
    )
    named = list(hub.heard.named(name))
    free = [heard for heard in named if not hub.meter_at(heard.address)]
    if len(free) > 1:
        raise InputError("id_ambiguous", number=name)
    if free:
        return Choice(free[0].address.identity, free[0])
    if named or name in _added_numbers(hub):
        raise InputError("already_added", number=named[0].address.id if named else name)
    return Choice(name, is_lettered=bool(lettered))


def _added_numbers(hub: WirelessHub) -> set[str]:
    return {id_in(str(each.unique_id)) for each in hub.entry.subentries.values()}


def _signal(heard: Heard) -> float:
    return -inf if heard.last.rssi is None else heard.last.rssi
