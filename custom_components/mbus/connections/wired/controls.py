"""The switches, choices and buttons that a wired product declares."""

from functools import partial

from homeassistant.const import EntityCategory

from ...decoder import Telegram
from ...meters.product import Choice, Product, Switch
from ...readings.descriptions import ButtonDescription, SelectDescription, SwitchDescription
from .base import WiredBase
from .error_flags import ErrorFlags
from .poller import Poller
from .switcher import Switcher


class Controls:
    """Sends nothing but what a person or an automation has just asked for."""

    def __init__(self, meter: WiredBase, errors: ErrorFlags, poller: Poller) -> None:
        self.choices: dict[str, str] = {}  # What was last sent. The meter does not report it.
        self._meter = meter
        self._errors = errors
        self._switchers: dict[str, Switcher] = {}
        self._product: Product | None = None
        self._poller = poller
        meter.async_add_listener(self._note_outage)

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
                    entity_registry_enabled_default=switch.is_mains or meter.has_old_defaults,
                    value=switcher.state,
                    attributes=partial(self._permissions, switch),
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
        were_known = all(switcher.is_known for switcher in self._switchers.values())
        for switcher in self._switchers.values():
            switcher.note_state()
        if not were_known:
            self._meter.publish()
        for choice in self._meter.offers.choices:
            # The flag is cleared before each choice, so this refusal is of the last one.
            if self._meter.flags.get(choice.fails_with or ""):
                self.forget(choice.key)

    def doubt_switches(self) -> None:
        """Show no state until the meter has reported one, and ask it as soon as possible."""
        for switcher in self._switchers.values():
            switcher.is_known = False
        if self._meter.offers.switches:
            self._poller.asked_at = None

    def forget(self, *keys: str) -> None:
        """Show these choices as unknown."""
        if self.choices.keys() & keys:
            self.choices = {key: self.choices[key] for key in self.choices.keys() - keys}
            self._meter.context.store.save_soon()
            self._meter.publish()

    def _note_outage(self) -> None:
        if not self._meter.context.is_connected:
            self.doubt_switches()

    def _permissions(self, switch: Switch) -> dict[str, bool] | None:
        """Their own entities start disabled, and an automation must know them before it cuts."""
        if not switch.is_mains:
            return None
        others = {key: each for key, each in self._switchers.items() if key != switch.key}
        return {key: each.state() is True for key, each in others.items()}

    def _is_available(self, control: Switch | Choice) -> bool:
        product = self._meter.offers  # A replacement may be another product.
        return self._meter.is_available and control in (*product.switches, *product.choices)

    def _chosen(self, choice: Choice) -> str | None:
        return self.choices.get(choice.key)

    async def _choose(self, choice: Choice, option: str) -> None:
        """It shows once it is acknowledged, and goes again if the meter then refuses it."""
        has_left = False

        def note_leaving(_: Telegram) -> None:
            nonlocal has_left
            has_left = True

        def show() -> None:
            self.choices[choice.key] = option
            self._meter.context.store.save_soon()
            self._meter.publish()

        try:
            await self._errors.send(choice.commands[option], choice.fails_with, note_leaving, show)
        except BaseException:
            if has_left:  # Even without an acknowledgement it may have obeyed.
                self.forget(choice.key)
            raise
