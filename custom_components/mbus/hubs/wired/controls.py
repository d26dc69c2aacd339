"""The switches and choices that a wired product declares."""

import asyncio
from contextlib import suppress
from functools import partial
from math import inf
from typing import TYPE_CHECKING

from homeassistant.const import EntityCategory

from ...decoder import DecodeError
from ...descriptions import SelectDescription, SwitchDescription
from ...links.link import LinkError
from ...meters.product import Choice, Product, Switch

if TYPE_CHECKING:
    from .meter import WiredMeter

READ_BACK_EVERY = 1.0


class Controls:
    """Sends nothing but what a person or an automation has just asked for."""

    def __init__(self, meter: WiredMeter) -> None:
        self.choices: dict[str, str] = {}  # What was last sent. The meter does not report it.
        self._meter = meter
        self._switchers: dict[str, Switcher] = {}
        self._product: Product | None = None

    def describe(self) -> None:
        """Declare the product's entities.

        Their category keeps them from actions on a whole area, and from voice assistants.
        """
        meter = self._meter
        if self._product is meter.product:
            return
        self._product = meter.product
        for switch in meter.product.switches:
            switcher = self._switchers.setdefault(switch.key, Switcher(meter, switch))
            meter.describe(
                SwitchDescription(
                    key=switch.key,
                    translation_key=switch.key,
                    entity_category=EntityCategory.CONFIG,
                    value=switcher.state,
                    set=switcher.set,
                    is_available=partial(self._is_available, switch),
                )
            )
        for choice in meter.product.choices:
            meter.describe(
                SelectDescription(
                    key=choice.key,
                    translation_key=choice.key,
                    entity_category=EntityCategory.CONFIG,
                    options=list(choice.commands),
                    value=partial(self._chosen, choice),
                    set=partial(self._choose, choice),
                    is_available=partial(self._is_available, choice),
                )
            )

    def note_telegram(self) -> None:
        """The meter has reported its state."""
        for switcher in self._switchers.values():
            switcher.note_state()

    def _is_available(self, control: Switch | Choice) -> bool:
        product = self._meter.product  # A replacement may be another product.
        return self._meter.is_available and control in (*product.switches, *product.choices)

    def _chosen(self, choice: Choice) -> str | None:
        return self.choices.get(choice.key)

    async def _choose(self, choice: Choice, option: str) -> None:
        await self._meter.send(choice.commands[option])
        self.choices[choice.key] = option
        self._meter.hub.store.save_soon()
        self._meter.publish()


class Switcher:
    """One switch. Of the requests that come while it rests, the last is sent."""

    def __init__(self, meter: WiredMeter, switch: Switch) -> None:
        self._meter = meter
        self._switch = switch
        self._time = meter.hass.loop.time
        self._lock = asyncio.Lock()
        self._latest = object()
        self._seen = self.state()
        self._rested_at = -inf

    def state(self) -> bool | None:
        """What the meter last reported."""
        reading = self._meter.readings.get(self._switch.source)
        bits = reading.value if reading and reading.is_present else None
        return self._switch.state(bits) if isinstance(bits, int) else None

    def note_state(self) -> None:
        """Rest after any change, also one by the meter's own button."""
        before, self._seen = self._seen, self.state()
        if before is not None and before != self._seen:
            self._rest()

    async def set(self, on: bool) -> None:
        """Return once the meter reports the change, or a later request has taken over."""
        request = self._latest = object()
        asked_of = self._meter.subentry.unique_id, self._meter.product
        async with self._lock:
            # A poll may see the relay move meanwhile, which starts the rest again.
            while self._time() < self._rested_at:  # noqa: ASYNC110
                await asyncio.sleep(self._rested_at - self._time())
            if request is not self._latest:
                return
            if asked_of != (self._meter.subentry.unique_id, self._meter.product):
                raise LinkError("other_meter")
            old_causes = self._causes()
            try:
                await self._meter.send(self._switch.command(on))
            finally:
                # Even without an acknowledgement it may have obeyed.
                if self.state() != on:
                    self._rest()
            await self._read_back(on, request, old_causes)

    async def _read_back(self, on: bool, request: object, old_causes: list[str]) -> None:
        deadline = self._time() + self._switch.confirm_within
        while request is self._latest:
            with suppress(LinkError, DecodeError):
                await self._meter.read(urgent=True, first_only=True)
                if self.state() == on and not self._meter.stranger:
                    return
            # A flag stays set until it is cleared, so an old one is no reason to stop waiting.
            new_causes = [cause for cause in self._causes() if cause not in old_causes]
            if new_causes or self._time() >= deadline or not self._meter.is_running:
                cause, *_ = (*new_causes, *self._causes(), "unconfirmed")
                raise LinkError(f"switch_{cause}")
            await asyncio.sleep(READ_BACK_EVERY)

    def _causes(self) -> list[str]:
        return [cause for cause in self._switch.causes if self._meter.flags.get(cause)]

    def _rest(self) -> None:
        self._rested_at = self._time() + self._switch.rest
