"""The values that makers send in place of a temperature that was not measured."""

from collections.abc import Callable

from ..protocol.telegram import Telegram


def no_temperature_at(mark: int) -> Callable[[Telegram], None]:
    """For `Product.interpret`: so many °C stand for no value."""

    def interpret(telegram: Telegram) -> None:
        for record in telegram.records:
            if record.unit == "°C" and record.value == mark:
                record.value = None

    return interpret
