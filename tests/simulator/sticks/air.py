"""Radio frames with their link CRCs, around a telegram (L first, no CRCs)."""


def _with_crc(block):
    remainder = int.from_bytes(block) << 16
    while remainder.bit_length() > 16:
        remainder ^= 0x13D65 << (remainder.bit_length() - 17)
    return block + (remainder ^ 0xFFFF).to_bytes(2)


def format_a(telegram):
    blocks = [telegram[:10]] + [telegram[at : at + 16] for at in range(10, len(telegram), 16)]
    return b"".join(map(_with_crc, blocks))


def format_b(telegram):
    if len(telegram) <= 126:
        return _with_crc(bytes([telegram[0] + 2]) + telegram[1:])
    return _with_crc(bytes([telegram[0] + 4]) + telegram[1:126]) + _with_crc(telegram[126:])
