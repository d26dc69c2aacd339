"""Whether a telegram has anything that its meter was added for."""

from ..protocol.telegram import Telegram
from ..protocol.values import Kind
from . import quantities
from .media import medium_name
from .names import medium_of


def gives_reading(telegram: Telegram) -> bool:
    """Nearly every telegram has status flags, so they count only where nothing is metered."""
    meanings = [record.meaning for record in telegram.records if record.value is not None]
    if any(map(quantities.is_measured, meanings)):
        return True
    medium = medium_name(medium_of(telegram))
    if medium == "smoke_alarm":
        return bool(telegram.flags)
    # Beside a maker's own bytes, a bare number is hardly what the meter was added for.
    if not telegram.maker_data and any(each.quantity == quantities.PULSES for each in meanings):
        return True
    return medium == "other" and any(meaning.kind is Kind.BITS for meaning in meanings)
