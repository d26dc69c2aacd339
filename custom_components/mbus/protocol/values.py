"""The data codings of EN 13757-3. A value is None where the meter says it has none."""

import math
import struct
from collections.abc import Callable
from enum import StrEnum, auto
from fractions import Fraction

from .dates import read_date

type Value = int | float | str | None

REAL = 0x5
VARIABLE = 0xD
# Bytes of data, by the DIF's low nibble.
SIZES = (0, 1, 2, 3, 4, 4, 6, 8, 0, 1, 2, 3, 4, 0, 6)
_BCD = frozenset({0x9, 0xA, 0xB, 0xC, 0xE})
# Home Assistant's JSON encoder refuses whole numbers outside these.
_LOWEST_INT, _HIGHEST_INT = -(2**63), 2**64 - 1


class Kind(StrEnum):
    """How a record's bytes are to be taken."""

    SIGNED = auto()
    UNSIGNED = auto()
    BITS = auto()  # Every pattern is a value.
    IDENTIFIER = auto()  # Text, so that leading zeros stay.
    DATE = auto()
    RAW = auto()  # Hex as sent.
    VOID = auto()  # The header says that there is no value.


def variable_size(lvar: int) -> int | None:
    """How many bytes follow a length byte, or None for a reserved one."""
    if lvar < 0xC0:
        return lvar
    if 0xC0 <= lvar <= 0xC9 or 0xD0 <= lvar <= 0xD9 or 0xE0 <= lvar <= 0xEF:
        return lvar & 0x0F
    if 0xF0 <= lvar <= 0xF4:
        return 4 * (lvar - 0xEC)
    return {0xF5: 48, 0xF6: 64}.get(lvar)


def scaled(count: int, scale: Fraction) -> int | float:
    """Dividing whole numbers rounds once, so 7654321 litres are 7654.321 m³ exactly."""
    return _quotient(count * scale.numerator, scale.denominator)


def _quotient(product: int, per: int) -> int | float:
    return product if per == 1 and _LOWEST_INT <= product <= _HIGHEST_INT else product / per


def read_bcd(data: bytes) -> int | None:
    """A top digit F is a minus sign. Meters spell error texts with the other letters."""
    digits = data[::-1].hex()
    if digits.isdigit():
        return int(digits)
    return -int(digits[1:]) if digits[:1] == "f" and digits[1:].isdigit() else None


def read_text(data: bytes) -> str:
    """Text is sent backwards. What is not text comes as hex."""
    text = data[::-1].decode("latin-1").strip("\0 ")
    return text if text.isprintable() else data.hex().upper()


def reader(coding: int, kind: Kind, scale: Fraction, *, is_total: bool) -> Callable[[bytes], Value]:
    """Choose once how all records with one header are read."""
    if kind is Kind.VOID or (coding != VARIABLE and not SIZES[coding]):
        return lambda _: None
    if kind is Kind.RAW:
        return lambda data: data.hex().upper()
    if coding == VARIABLE:
        return lambda data: _read_variable(data, kind, scale, is_total)
    if kind is Kind.DATE:
        return lambda data: read_date(data, is_bcd=coding in _BCD)
    if kind is Kind.IDENTIFIER:
        return _read_digits if coding in _BCD else _read_serial
    if coding == REAL:
        return _real_reader(scale)
    if coding in _BCD:
        return _bcd_reader(scale)
    return _binary_reader(SIZES[coding], kind, scale, is_total)


def _bcd_reader(scale: Fraction) -> Callable[[bytes], Value]:
    times, per = scale.as_integer_ratio()

    def read(data: bytes) -> Value:
        count = read_bcd(data)
        return None if count is None else _quotient(count * times, per)

    return read


def _binary_reader(
    size: int, kind: Kind, scale: Fraction, is_total: bool
) -> Callable[[bytes], Value]:
    times, per = scale.as_integer_ratio()
    signed = kind is Kind.SIGNED
    all_ones, most_negative = b"\xff" * size, bytes(size - 1) + b"\x80"
    marks = {
        # All ones is -1, which a flow can be; in a total it marks an empty register.
        Kind.SIGNED: (most_negative, all_ones) if is_total else (most_negative,),
        Kind.UNSIGNED: (all_ones,),
    }.get(kind, ())

    def read(data: bytes) -> Value:
        if data in marks:
            return None
        product = int.from_bytes(data, "little", signed=signed) * times
        return _quotient(product, 1) if per == 1 else product / per

    return read


def _real_reader(scale: Fraction) -> Callable[[bytes], Value]:
    times, per = scale.as_integer_ratio()

    def read(data: bytes) -> Value:
        (number,) = struct.unpack("<f", data)
        if not math.isfinite(number):
            return None
        # Widening to a double adds false digits: 231.9 becomes 231.89999389648438.
        return float(format(number * times / per, ".7g" if abs(number) < 1e6 else ".9g"))

    return read


def _read_digits(data: bytes) -> Value:
    digits = data[::-1].hex().upper()
    return digits if digits.strip("F") else None


def _read_serial(data: bytes) -> Value:
    return str(int.from_bytes(data, "little"))


def _read_variable(data: bytes, kind: Kind, scale: Fraction, is_total: bool) -> Value:
    lvar, body = data[0], data[1:]
    if lvar < 0xC0:
        return read_text(body)
    if not body:
        return None
    if kind is Kind.DATE or len(body) > 8 + (lvar < 0xE0):  # Too long to be a measurement.
        return body.hex().upper()
    if kind is Kind.IDENTIFIER:
        return _read_digits(body) if lvar < 0xE0 else _read_serial(body)
    if lvar >= 0xE0:
        return _binary_reader(len(body), kind, scale, is_total)(body)
    count = read_bcd(body)
    return None if count is None else scaled(-count if lvar >= 0xD0 else count, scale)
