"""Decryption, and the check that a key fits."""

from hmac import compare_digest
from typing import NamedTuple

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.cmac import CMAC

from .address import Address
from .envelope import Envelope, payload_crc_holds
from .errors import DecodeError, MalformedError, MissingKeyError, UnsupportedError, WrongKeyError
from .transport import Header

KEY_SIZE = 16
BLOCK = 16
CHECK_BYTES = b"\x2f\x2f"
_ALL_BLOCKS = 15
_CRC_SIZE = 2
# Mode 7: optional fields after the configuration word, and how working keys are derived.
_HAS_COUNTER = 0x2000
_HAS_KEY_VERSION = 0x40
_DERIVATION, _DERIVED_BY_CMAC = 0x30, 0x10
_FOR_ENCRYPTION, _FOR_MAC = b"\x00", b"\x01"


class Opened(NamedTuple):
    """Clear bytes, and whether it took the key to get them."""

    payload: bytes
    is_decrypted: bool = False
    counter: int | None = None


def missing_key(address: Address | None) -> MissingKeyError:
    """The error for a ciphertext without a key."""
    return MissingKeyError("the telegram is encrypted and needs a key", address)


def required(key: bytes | None, address: Address | None) -> bytes:
    """The key, if there is one and it has the right size."""
    if key is None:
        raise missing_key(address)
    if len(key) != KEY_SIZE:
        raise DecodeError(f"a key has {KEY_SIZE} bytes, not {len(key)}", address)
    return key


def wrong_key(address: Address | None) -> WrongKeyError:
    """The error for a plaintext that fails its check."""
    return WrongKeyError("the key does not fit", address)


def decrypt_blocks(blocks: bytes, key: bytes | None, address: Address, access: int) -> bytes:
    """Mode 5's cipher without its check, which makers' own layouts use too."""
    return _cbc(required(key, address), address.to_link() + bytes([access]) * 8, blocks)


def decrypt_mode_5(header: Header, payload: bytes, key: bytes | None) -> bytes:
    """Decrypt the counted blocks of a wired reply. Bytes after them are clear."""
    size = BLOCK * header.encrypted_blocks
    if not size or (key is None and payload.startswith(CHECK_BYTES)):
        return payload
    return _mode_5(header, payload, size, key)


def open_link(envelope: Envelope, counter_block: bytes, key: bytes | None) -> Opened:
    """What an encrypted extended link layer holds, from its next CI on."""
    if payload_crc_holds(envelope.body):  # A receiver has decrypted it.
        return Opened(envelope.body[_CRC_SIZE:])
    cipher = Cipher(algorithms.AES(required(key, envelope.address)), modes.CTR(counter_block))
    plain = cipher.decryptor().update(envelope.body)
    if not payload_crc_holds(plain):
        raise wrong_key(envelope.address)
    return Opened(plain[_CRC_SIZE:], is_decrypted=True)


def open_payload(envelope: Envelope, key: bytes | None) -> Opened:
    """The clear bytes after a radio telegram's transport header."""
    mode, payload = envelope.header.security_mode, envelope.payload
    if mode == 0:
        return Opened(payload)
    if mode not in (5, 7):
        raise UnsupportedError(
            f"security mode {mode} is not supported",
            envelope.address,
            "telegram_encryption",
            mode=mode,
        )
    if mode == 7:
        payload = _after_extension(envelope)
    size = encrypted_size(envelope.header, payload)
    if len(payload) == size + _CRC_SIZE and size:
        # No reading fits in two bytes: this is the last link CRC, which some receivers leave.
        payload = payload[:size]
    try:
        if mode == 7:
            return _mode_7(envelope, payload, size, key)
        if size:
            return Opened(_mode_5(envelope.header, payload, size, key), is_decrypted=True)
    except MissingKeyError, WrongKeyError, MalformedError:
        # A receiver that decrypts leaves the mode bits as they were.
        if size and not payload.startswith(CHECK_BYTES):
            raise
    return Opened(payload)


def encrypted_size(header: Header, payload: bytes) -> int:
    """How many of a radio payload's bytes are encrypted. Those after them are clear."""
    blocks = header.encrypted_blocks
    if blocks == _ALL_BLOCKS or (not blocks and header.security_mode == 5):
        blocks = len(payload) // BLOCK
    return blocks * BLOCK


def _mode_5(header: Header, payload: bytes, size: int, key: bytes | None) -> bytes:
    address = header.address
    required(key, address)
    if address is None or header.access_number is None or size > len(payload):
        raise MalformedError("the encrypted telegram is incomplete", address)
    plain = decrypt_blocks(payload[:size], key, address, header.access_number)
    if not plain.startswith(CHECK_BYTES):
        raise wrong_key(address)
    return plain + payload[size:]


def _after_extension(envelope: Envelope) -> bytes:
    payload = envelope.payload
    if not payload:
        raise MalformedError("the encrypted telegram is incomplete", envelope.address)
    if payload[0] & _DERIVATION != _DERIVED_BY_CMAC:
        raise UnsupportedError("this way to derive keys is not supported", envelope.address)
    counter_size = 4 if envelope.header.configuration & _HAS_COUNTER else 0
    return payload[1 + bool(payload[0] & _HAS_KEY_VERSION) + counter_size :]


def _mode_7(envelope: Envelope, payload: bytes, size: int, key: bytes | None) -> Opened:
    address, authentication = envelope.address, envelope.authentication
    key = required(key, address)
    if authentication is None:
        raise MalformedError("the telegram lacks the counter and CMAC of its mode", address)
    if size > len(payload):
        raise MalformedError("the encrypted telegram is incomplete", address)
    context = authentication.counter + address.to_header()[:4] + b"\x07" * 7
    mac = _cmac(_cmac(key, _FOR_MAC + context), authentication.covered + envelope.body)
    if not compare_digest(mac[: len(authentication.mac)], authentication.mac):
        raise wrong_key(address)
    plain = _cbc(_cmac(key, _FOR_ENCRYPTION + context), bytes(BLOCK), payload[:size])
    if size and not plain.startswith(CHECK_BYTES):
        raise wrong_key(address)
    counter = int.from_bytes(authentication.counter, "little")
    return Opened(plain + payload[size:], is_decrypted=True, counter=counter)


def _cbc(key: bytes, vector: bytes, blocks: bytes) -> bytes:
    return Cipher(algorithms.AES(key), modes.CBC(vector)).decryptor().update(blocks)


def _cmac(key: bytes, data: bytes) -> bytes:
    mac = CMAC(algorithms.AES(key))
    mac.update(data)
    return mac.finalize()
