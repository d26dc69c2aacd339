"""The checksum between the host and IMST's sticks."""

from binascii import crc_hqx

_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def host_crc(data: bytes) -> bytes:
    """CRC-16/X-25, low byte first: the standard library's CRC with every byte mirrored."""
    crc = crc_hqx(data.translate(_MIRRORED), 0xFFFF) ^ 0xFFFF
    return crc.to_bytes(2).translate(_MIRRORED)
