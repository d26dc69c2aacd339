"""Keeping the data of actions that may hold a password or a key out of the log."""

import logging
import re

# These log an action with its data: each one at debug level, and one that fails unwatched always.
_LOGGERS = ("homeassistant.core", "homeassistant.components.websocket_api.http.connection")
_SECRET_ACTION = re.compile(r"\b(send_user_data|decode)\b")


def _hide_data(record: logging.LogRecord) -> bool:
    message = record.getMessage()
    if "mbus" in message and (action := _SECRET_ACTION.search(message)):
        record.msg, record.args = "Left out a message that names %s", (action[0],)
    return True


def hide_secret_data() -> None:
    """From now on. Repeating it changes nothing."""
    for name in _LOGGERS:
        logging.getLogger(name).addFilter(_hide_data)
