"""Records from a header in hex and a value, and values that move with time."""

import asyncio
import math

_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 6: 6, 7: 8}
_BCD_SIZES = {9: 1, 10: 2, 11: 3, 12: 4, 14: 6}


def integer(header, value):
    """`integer("04 03", 5)` is 5 Wh. The DIF sets the size, and a full register rolls over."""
    head = bytes.fromhex(header)
    size = _INTEGER_SIZES[head[0] & 0x0F]
    return head + (round(value) % 256**size).to_bytes(size, "little")


def bcd(header, value):
    head = bytes.fromhex(header)
    width = 2 * _BCD_SIZES[head[0] & 0x0F]
    digits = f"{abs(round(value)) % 10**width:0{width}}"
    return head + bytes.fromhex("F" + digits[1:] if round(value) < 0 else digits)[::-1]


def text(header, value):
    return bytes.fromhex(header) + bytes([len(value)]) + value.encode("latin-1")[::-1]


def date(header, year, month, day):
    year -= 2000
    return bytes.fromhex(header) + bytes([day | (year & 7) << 5, month | year >> 3 << 4])


def now():
    return asyncio.get_running_loop().time()


def current(value):
    """Wherever a meter takes a value, it also takes a function that gives one."""
    return value() if callable(value) else value


def rising(start, per_hour):
    """A total that grows steadily from now on."""
    since = now()
    return lambda: start + per_hour * (now() - since) / 3600


def wave(mean, swing, period=600):
    """A live value that swings around its mean."""
    since = now()
    return lambda: mean + swing * math.sin(math.tau * (now() - since) / period)
