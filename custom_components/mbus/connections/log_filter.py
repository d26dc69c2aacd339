"""Keeping the data of our actions that may hold a password or a key out of the log."""

import json
import logging
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

from homeassistant.core import ServiceCall

from ..const import DOMAIN

# These log an action with its data: each one at debug level, and one that fails unwatched always.
_LOGGERS = ("homeassistant.core", "homeassistant.components.websocket_api.http.connection")
_SECRET_ACTIONS = ("send_user_data", "decode")
_EVENT = re.compile(rf"<Event call_service\[.\]: domain={DOMAIN}, service=(\w+),")


def hide_secret_data() -> Callable[[], None]:
    """Until the returned function is called. Every other message stays as it is."""

    def hide(record: logging.LogRecord) -> bool:
        for action in _our_actions(record.args):
            if action in _SECRET_ACTIONS:
                record.msg, record.args = "Left out a message that names %s", (action,)
                break
        return True

    def remove() -> None:
        for name in _LOGGERS:
            logging.getLogger(name).removeFilter(hide)

    for name in _LOGGERS:
        logging.getLogger(name).addFilter(hide)
    return remove


def _our_actions(logged: object) -> Iterator[object]:
    """The calls of our actions, in each shape in which those loggers are given one with data."""
    match logged:
        case ServiceCall(domain=domain, service=action) if domain == DOMAIN:
            yield action
        case (str(domain), str(action), Mapping()) if domain == DOMAIN:  # Its data is invalid.
            yield action
        case str() if event := _EVENT.match(logged):
            yield event[1]
        case bytes() if DOMAIN.encode() in logged:  # On its way to the browser.
            with suppress(ValueError):
                yield from _our_actions(json.loads(logged))
        case Mapping():
            if logged.get("domain") == DOMAIN and "service_data" in logged:
                yield logged.get("service")
            for name in ("action", "service"):  # A step of a script.
                if str(step := logged.get(name)).startswith(f"{DOMAIN}."):
                    yield str(step).removeprefix(f"{DOMAIN}.")
            yield from _our_actions(list(logged.values()))
        case list() | tuple():
            for part in logged:
                yield from _our_actions(part)
