"""The switches, choices and buttons that a wired product declares."""

from functools import partial

from homeassistant.const import EntityCategory

from ...decoder import Telegram
from ...meters.product import Choice, Product, Switch
from ...readings.descriptions import ButtonDescription, SelectDescription, SwitchDescription
from .base import WiredBase
from .error_flags import ErrorFlags
from .switcher import Switcher


class Controls:
    """Sends nothing but what a person or an automation has just asked for."""

    def __init__(self, meter: WiredBase, errors: ErrorFlags) -> None:
        self.choices: dict[str, str] = {}  # What was last sent. The meter does not report it.
        self._meter = meter
        self._errors = errors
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
                    must_be_named=True,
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
                    press=self._errors.clear,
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
            self._meter.context.store.save_soon()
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
            await self._errors.send(choice.commands[option], choice.fails_with, note_leaving)
        except BaseException:
            if has_left:  # Even without an acknowledgement it may have obeyed.
                self.forget(choice.key)
            raise
        self.choices[choice.key] = option
        self._meter.context.store.save_soon()
        self._meter.publish()
