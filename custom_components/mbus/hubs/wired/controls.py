"""The switches, choices and buttons that a wired product declares."""

import asyncio
from contextlib import suppress
from functools import partial
from math import inf
from typing import TYPE_CHECKING

from homeassistant.const import EntityCategory

from ...decoder import DecodeError, Telegram
from ...descriptions import ButtonDescription, SelectDescription, SwitchDescription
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
        if self._product is meter.offers:
            return
        self._product = meter.offers
        for switch in meter.offers.switches:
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
        for choice in meter.offers.choices:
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
        if meter.offers.clear_flags:
            meter.describe(
                ButtonDescription(
                    key="clear_error_flags",
                    translation_key="clear_error_flags",
                    entity_category=EntityCategory.DIAGNOSTIC,
                    press=meter.errors.clear,
                    is_available=lambda: meter.is_available and bool(meter.offers.clear_flags),
                )
            )

    def note_telegram(self) -> None:
        """The meter has reported its state."""
        for switcher in self._switchers.values():
            switcher.note_state()
        for choice in self._meter.offers.choices:
            # The flag is cleared before each choice, so this refusal is of the last one.
            if self._meter.flags.get(choice.fails_with or ""):
                self.forget(choice.key)

    def forget(self, *keys: str) -> None:
        """Show these choices as unknown."""
        if self.choices.keys() & keys:
            self.choices = {key: self.choices[key] for key in self.choices.keys() - keys}
            self._meter.hub.store.save_soon()
            self._meter.publish()

    def _is_available(self, control: Switch | Choice) -> bool:
        product = self._meter.offers  # A replacement may be another product.
        return self._meter.is_available and control in (*product.switches, *product.choices)

    def _chosen(self, choice: Choice) -> str | None:
        return self.choices.get(choice.key)

    async def _choose(self, choice: Choice, option: str) -> None:
        has_left = False

        def note_leaving(_: Telegram) -> None:
            nonlocal has_left
            has_left = True

        try:
            await self._meter.errors.send(choice.commands[option], choice.fails_with, note_leaving)
        except BaseException:
            if has_left:  # Even without an acknowledgement it may have obeyed.
                self.forget(choice.key)
            raise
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
