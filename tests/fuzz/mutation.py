"""Small random changes to bytes."""

import re

LONGEST = 4096
# Bytes that mean something in frames, record headers and the sticks' streams.
_TELLING = bytes.fromhex(
    "00 01 0A 0D 0F 10 16 1F 2F 44 68 6C 6D 72 73 76 78 79 7A 7C 7D 7F"
    "80 8C 8D 90 A0 A5 BF C0 C9 D9 DB E0 E5 EF F0 F6 FB FC FD FE FF"
)
_WORD = re.compile(rb'"[^"]*"|\[[^][]*]|\{[^{}]*}|[\w.+-]+')
_ODD_WORDS = (
    *b'null true 0 -1 1.5 1e999 NaN [] {} [[]] [null] [{}] "" "0" "=" "\\u0000" "\\ud800"'.split(),
    b'"0001-01-01T00:00:00+23:00"',
    b'"9999-12-31T23:59:59-23:00"',
    b"9" * 400,
    b"[" * 2000,
)


def _flip(data, at, chance, other):
    data[at : at + 1] = bytes(byte ^ 1 << chance.randrange(8) for byte in data[at : at + 1])


def _overwrite(data, at, chance, other):
    data[at : at + 1] = chance.choice((chance.randbytes(1), bytes([chance.choice(_TELLING)])))


def _fill(data, at, chance, other):
    size = chance.choice((2, 3, 4, 8, 12))
    data[at : at + size] = bytes([chance.choice(b"\x00\x80\x99\xff")]) * size


def _insert(data, at, chance, other):
    data[at:at] = bytes(chance.choices(_TELLING, k=chance.randint(1, 4)))


def _delete(data, at, chance, other):
    del data[at : at + chance.randint(1, 8)]


def _cut(data, at, chance, other):
    del data[at:]


def _repeat(data, at, chance, other):
    data[at:at] = data[at : at + chance.randint(1, 16)] * chance.randint(1, 12)


def _splice(data, at, chance, other):
    data[at:] = other[chance.randint(0, len(other)) :]


def _swap_word(data, at, chance, other):
    """In text, put a value of another type in a value's place."""
    if word := _WORD.search(data, at):
        data[word.start() : word.end()] = chance.choice(_ODD_WORDS)


BINARY = (_flip, _flip, _overwrite, _overwrite, _fill, _insert, _delete, _cut, _repeat, _splice)
TEXT = BINARY + 10 * (_swap_word,)


def mutate(data, other, changes, chance):
    """`data` with one change or a few. Pieces may come from `other`."""
    data = bytearray(data)
    for _ in range(chance.choice((1, 1, 2, 3, 6))):
        chance.choice(changes)(data, chance.randint(0, len(data)), chance, other)
    return bytes(data[:LONGEST])
