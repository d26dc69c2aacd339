"""Names and labels that are put together from words in the installation's language."""

import re

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_cached_translations, async_get_translations

from ..const import DOMAIN
from ..meters import PRODUCTS
from ..protocol.meaning import INSTANTANEOUS, Meaning
from ..protocol.records import Record
from ..protocol.telegram import Telegram
from . import quantities
from .derived import with_derived
from .main import main_readings
from .media import THERMAL, maker_name, medium_name
from .numbers import amount

_CATEGORY = "common"
_MARKDOWN = re.compile(r"[\\`*_\[\]<>#!|~&]")
# A heat meter counts cooling as negative heat.
_THERMAL_ENERGY = {"import": "heat_energy", "export": "cooling_energy"}
_FLOW_DIRECTIONS = {"import": "forward", "export": "reverse"}
# Only a heating circuit has a flow and a return.
_FLOW_TEMPERATURES = {
    "water": "water_temperature",
    "hot_water": "water_temperature",
    "gas": "gas_temperature",
    "allocator": "radiator_temperature",
}


async def async_load_words(hass: HomeAssistant) -> None:
    """Needed only in a flow that may run before the integration is set up."""
    await async_get_translations(hass, hass.config.language, _CATEGORY, [DOMAIN])


def word(hass: HomeAssistant, key: str) -> str:
    """The text under `common` in the translations, or else its parts one by one."""
    words = async_get_cached_translations(hass, hass.config.language, _CATEGORY, DOMAIN)
    prefix = f"component.{DOMAIN}.{_CATEGORY}."
    return words.get(prefix + key) or " ".join(
        words.get(prefix + part, part) for part in key.split("_")
    )


def plain(text: str) -> str:
    """Text that stays text in the Markdown of a flow's or a repair's description."""
    return _MARKDOWN.sub(r"\\\g<0>", " ".join(text.split()))


def untranslated(key: str) -> str:
    """The name for a key that a new product brings, until it is translated."""
    return key.replace("_", " ").capitalize()


def sensor_name(hass: HomeAssistant, meaning: Meaning, medium: str) -> tuple[str, str]:
    """A reading's translation key, and what follows it in the name: " export rate 2"."""
    key, direction = meaning.quantity, meaning.direction
    if key == "energy" and medium == "cooling" and not direction:
        key = "cooling_energy"
    elif key == "energy" and medium in THERMAL - {"cooling"} and direction:
        key, direction = _THERMAL_ENERGY[direction], None
    elif key in ("volume", "mass", "flow") and direction:
        direction = _FLOW_DIRECTIONS[direction]
    elif key == "flow_temperature":
        key = _FLOW_TEMPERATURES.get(medium, key)
    numbered = {"rate": meaning.tariff, "stored": meaning.storage, "channel": meaning.subunit}
    parts = (
        meaning.label and f"“{meaning.label}”",
        direction and word(hass, direction),
        *(word(hass, qualifier) for qualifier in meaning.qualifiers),
        meaning.phase and meaning.phase.upper().replace("_", "-"),
        meaning.function != INSTANTANEOUS and word(hass, meaning.function),
        *(f"{word(hass, name)} {number}" for name, number in numbered.items() if number),
        meaning.occurrence > 1 and f"({meaning.occurrence})",
    )
    return key, "".join(f" {part}" for part in parts if part)


def medium_of(telegram: Telegram) -> int | None:
    """The medium byte, corrected by the product."""
    return PRODUCTS[telegram.product].medium or (
        telegram.address.medium if telegram.address else None
    )


def maker_of(telegram: Telegram) -> str | None:
    """The name on the device."""
    address = telegram.address
    sent = maker_name(address.manufacturer) if address and address.maker else None
    return PRODUCTS[telegram.product].maker or sent


def meter_title(hass: HomeAssistant, telegram: Telegram) -> str:
    """Such as "Water meter 12345678"."""
    kind = word(hass, f"medium_{medium_name(medium_of(telegram))}")
    return f"{kind} {telegram.id or ''}".strip()


def meter_label(hass: HomeAssistant, telegram: Telegram, *more: str | None) -> str:
    """A line in a list of meters, with enough to match it with the meter's display."""
    make = " ".join(filter(None, (maker_of(telegram), telegram.model)))
    main = main_total(telegram)
    total = amount(hass, main.value, main.unit) if main else None
    return " · ".join(filter(None, (meter_title(hass, telegram), make, total, *more)))


def main_total(telegram: Telegram) -> Record | None:
    """The reading that the meter's display most likely shows."""
    medium = medium_name(medium_of(telegram))
    records = with_derived(telegram, medium).records
    totals = {
        record.meaning: record
        for record in records
        if quantities.is_total(record.meaning) and isinstance(record.value, int | float)
    }
    main = main_readings(totals, medium).total
    return (
        totals[main] if main else min(totals.values(), key=lambda each: len(each.key), default=None)
    )
