"""Checking a typed key against what a meter has sent."""

from contextlib import suppress

from ...decoder import DecodeError, Decoder
from ...protocol.errors import WrongKeyError
from ...user_input import KEY_DIGITS, InputError, is_no_key, parse_hex, parse_key
from .heard import Heard


def checked_key(typed: str, heard: Heard | None, *, may_be_short: bool = False) -> str | None:
    """The key as it is stored, or None for no key. Raises `InputError`, also if it does not fit.

    A few meters have keys of half the length, which are stored twice over. `may_be_short` says so
    of a meter that has not been heard.
    """
    if is_no_key(typed):
        return None
    with suppress(InputError):
        half = parse_hex(typed)
        if 4 * len(half) == KEY_DIGITS and (may_be_short or takes_short_key(heard)):
            typed = (2 * half).hex()
    key = parse_key(typed)
    if fits(key, heard) is False:
        raise InputError("key_wrong")
    return key.hex().upper()


def takes_short_key(heard: Heard | None) -> bool:
    """The decoder tries a short key only on the telegrams of such meters."""
    return fits(bytes(KEY_DIGITS // 4), heard) is not None


def fits(key: bytes, heard: Heard | None) -> bool | None:
    """By the newest telegram that can tell. None if there is none."""
    for arrival in reversed(heard.arrivals if heard else ()):
        try:
            if Decoder().decode(arrival.data, "wireless", key).is_decrypted:
                return True
        except WrongKeyError:
            return False
        except DecodeError:
            continue
    return None
