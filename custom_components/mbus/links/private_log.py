"""Keeping the bytes of our ports out of the debug log, because commands hold passwords."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar

# These log the bytes that they carry.
_SERIALX = (
    "serialx.descriptor_transport",
    "serialx.platforms.serial_posix",
    "serialx.platforms.serial_rfc2217",
)
_ESPHOME = ("aioesphomeapi.connection", "aioesphomeapi._frame_helper.base")
_IS_OUR_PORT = ContextVar("is_our_port", default=False)


def privately() -> AbstractContextManager[object]:
    """Marks calls to one of our ports. A transport's callbacks inherit the mark."""
    return _IS_OUR_PORT.set(True)


def hide_bytes(*, is_esphome: bool) -> Callable[[], None]:
    """Drop one open port's debug lines, until the returned function is called."""
    loggers = [logging.getLogger(name) for name in (_ESPHOME if is_esphome else _SERIALX)]

    def may_be_logged(record: logging.LogRecord) -> bool:
        if record.levelno > logging.DEBUG:
            return True
        # An ESPHome connection may be shared, and then it receives outside our context.
        return not (_IS_OUR_PORT.get() or (is_esphome and "SerialProxy" in record.getMessage()))

    def remove() -> None:
        for logger in loggers:
            logger.removeFilter(may_be_logged)

    for logger in loggers:
        logger.addFilter(may_be_logged)
    return remove
