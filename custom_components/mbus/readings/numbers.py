"""A reading as text in a dialog, where the frontend does not format it."""

from decimal import Decimal

from homeassistant.core import HomeAssistant

# Of Home Assistant's languages. The others write a decimal comma, and many of them a point
# between thousands: to a German, 1.158 m³ is more than a thousand.
_WITH_DECIMAL_POINT = {
    *("ar", "bn", "cy", "en", "es-419", "fa", "ga", "gsw", "he", "hi"),
    *("ja", "ko", "ml", "ta", "te", "th", "ur", "zh"),
}


def amount(hass: HomeAssistant, value: object, unit: str | None) -> str:
    """Such as "1158,5 m³". Thousands are not marked, as on a meter's display."""
    language = hass.config.language
    mark = "." if {language, language.partition("-")[0]} & _WITH_DECIMAL_POINT else ","
    digits = f"{Decimal(str(value)):f}".replace(".", mark)
    return f"{digits} {unit or ''}".strip()
