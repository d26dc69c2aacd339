"""Typed values out of JSON that anyone on the broker may have written.

A field that is missing, or of the wrong type, is None.
"""

import base64
import re
from datetime import UTC, datetime

LONGEST_TEXT = 200
_HEX_EUI = re.compile(r"[0-9A-Fa-f]{16}")
_LEVEL_LIMIT = 300  # dB or dBm; no radio reports as much.


def find(body: object, *path: str) -> object:
    """The value at the end of a path of keys."""
    for key in path:
        body = body.get(key) if isinstance(body, dict) else None
    return body


def items(value: object) -> list[object]:
    """A list's items, or none."""
    return value if isinstance(value, list) else []


def text(value: object) -> str | None:
    """Text that is safe to show and to store."""
    if not isinstance(value, str):
        return None
    return "".join(filter(str.isprintable, value[:LONGEST_TEXT])).strip() or None


def counter(value: object) -> int | None:
    """An unsigned 32-bit number."""
    return value if type(value) is int and 0 <= value < 1 << 32 else None


def binary(value: object) -> bytes | None:
    """Bytes from base64."""
    try:
        return base64.b64decode(value, validate=True) if isinstance(value, str) else None
    except ValueError:
        return None


def hexadecimal(value: object) -> bytes | None:
    """Bytes from hex."""
    try:
        return bytes.fromhex(value) if isinstance(value, str) else None
    except ValueError:
        return None


def eui(value: object) -> str | None:
    """An EUI in upper-case hex, from hex or base64."""
    if isinstance(value, str) and _HEX_EUI.fullmatch(value):
        return value.upper()
    data = binary(value)
    return data.hex().upper() if data and len(data) == 8 else None


def moment(value: object) -> datetime | None:
    """A time with a zone, in UTC."""
    try:
        time = datetime.fromisoformat(value) if isinstance(value, str) else None
        return time.astimezone(UTC) if time and time.tzinfo else None
    except ValueError, OverflowError:
        return None


def best_signal(gateways: object, snr_key: str) -> tuple[float | None, float | None]:
    """The best RSSI and the best SNR. Servers leave out an SNR of zero."""
    heard = [
        (rssi, _level(find(gateway, snr_key)) or 0)
        for gateway in items(gateways)
        if (rssi := _level(find(gateway, "rssi"))) is not None
    ]
    if not heard:
        return None, None
    return max(rssi for rssi, _ in heard), max(snr for _, snr in heard)


def _level(value: object) -> float | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return value if abs(value) < _LEVEL_LIMIT else None
