"""Decryption."""

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from .errors import DecodeError, MalformedError, MissingKeyError, WrongKeyError
from .transport import Header

KEY_SIZE = 16
_BLOCK = 16
_CHECK_BYTES = b"\x2f\x2f"


def decrypt_mode_5(header: Header, payload: bytes, key: bytes | None) -> bytes:
    """Decrypt the counted blocks. Bytes after them are clear."""
    address = header.address
    size = _BLOCK * header.encrypted_blocks
    if not size or (key is None and payload.startswith(_CHECK_BYTES)):
        return payload
    if key is None:
        raise MissingKeyError("the telegram is encrypted and needs a key", address)
    if len(key) != KEY_SIZE:
        raise DecodeError(f"a key has {KEY_SIZE} bytes, not {len(key)}", address)
    if address is None or header.access_number is None or size > len(payload):
        raise MalformedError("the encrypted telegram is incomplete", address)
    vector = address.to_link() + bytes([header.access_number]) * 8
    plain = Cipher(algorithms.AES(key), modes.CBC(vector)).decryptor().update(payload[:size])
    if not plain.startswith(_CHECK_BYTES):
        raise WrongKeyError("the key does not fit", address)
    return plain + payload[size:]
