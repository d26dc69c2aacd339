"""Radio frames of formats A and B (EN 13757-4), and the telegrams inside them.

A telegram has no link CRCs and starts with L, the count of the bytes that follow.
"""

from .crc import crc16
from .errors import MalformedError

LINK_HEADER = 10  # L, C, maker, id, version and type.
LONGEST_TELEGRAM = 256
_CRC_SIZE = 2
_BLOCK_A = 16
_FIRST_BLOCK_B = 126


def format_a_size(length_field: int) -> int:
    """How many bytes a format A frame has. Its L leaves the CRCs out."""
    blocks = 1 + (length_field + 1 - LINK_HEADER + _BLOCK_A - 1) // _BLOCK_A
    return 1 + length_field + _CRC_SIZE * blocks


def format_b_size(length_field: int) -> int:
    """How many bytes a format B frame has. Its L counts the CRCs."""
    return 1 + length_field


def with_length(content: bytes) -> bytes:
    """The telegram for the bytes from the C field on."""
    if not LINK_HEADER <= 1 + len(content) <= LONGEST_TELEGRAM:
        raise MalformedError(f"a radio telegram cannot be {1 + len(content)} bytes long")
    return bytes([len(content)]) + content


def strip_format_a(frame: bytes) -> bytes:
    """The telegram in a format A frame."""
    _check_size(frame, format_a_size(_length_field(frame)))
    return _join_blocks(frame, LINK_HEADER, _BLOCK_A)


def strip_format_b(frame: bytes) -> bytes:
    """The telegram in a format B frame."""
    _check_size(frame, format_b_size(_length_field(frame)))
    return _join_blocks(frame, _FIRST_BLOCK_B, LONGEST_TELEGRAM)


def strip_crcs(frame: bytes) -> bytes:
    """The telegram in a frame of format A, of format B, or with its CRCs already removed."""
    length = _length_field(frame)
    if len(frame) == format_a_size(length):
        return strip_format_a(frame)
    if len(frame) == format_b_size(length):
        try:
            return strip_format_b(frame)
        except MalformedError:
            if len(frame) > _FIRST_BLOCK_B + _CRC_SIZE and _holds(
                frame[: _FIRST_BLOCK_B + _CRC_SIZE]
            ):
                raise  # The first CRC fits, so this is format B with a damaged second block.
            return frame
    raise _size_error(frame, 1 + length)


def _length_field(frame: bytes) -> int:
    if len(frame) < LINK_HEADER or 1 + frame[0] < LINK_HEADER:
        raise MalformedError("too short for a radio telegram", cause="telegram_short")
    return frame[0]


def _check_size(frame: bytes, expected: int) -> None:
    if len(frame) != expected:
        raise _size_error(frame, expected)


def _size_error(frame: bytes, expected: int) -> MalformedError:
    return MalformedError(
        f"the length field calls for {expected} bytes, not {len(frame)}",
        cause="telegram_length",
        expected=expected,
        count=len(frame),
    )


def _holds(block: bytes) -> bool:
    return crc16(block[:-_CRC_SIZE]) == int.from_bytes(block[-_CRC_SIZE:])


def _join_blocks(frame: bytes, first_size: int, later_size: int) -> bytes:
    second = first_size + _CRC_SIZE
    step = later_size + _CRC_SIZE
    blocks = [frame[:second], *(frame[at : at + step] for at in range(second, len(frame), step))]
    for number, block in enumerate(blocks, 1):
        if not _holds(block):
            raise MalformedError(f"the CRC of block {number} is wrong", cause="telegram_checksum")
    return with_length(b"".join(block[:-_CRC_SIZE] for block in blocks)[1:])
