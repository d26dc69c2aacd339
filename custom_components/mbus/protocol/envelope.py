"""The layers around a radio telegram's payload, as far as they can be read without a key."""

from typing import NamedTuple

from .address import Address
from .crc import crc16
from .errors import MalformedError, UnsupportedError
from .radio_frames import LINK_HEADER, strip_crcs
from .transport import LONG_HEADER, NO_HEADER, SHORT_HEADER, Header, parse_header

FULL_FRAMES = {0x78: NO_HEADER, 0x7A: SHORT_HEADER, 0x72: LONG_HEADER}
COMPACT_FRAMES = {0x79: NO_HEADER, 0x7B: SHORT_HEADER, 0x73: LONG_HEADER}
EMPTY_FRAMES = {0x8A: SHORT_HEADER, 0x8B: LONG_HEADER}
ERROR_FRAMES = {0x70: NO_HEADER, 0x6E: SHORT_HEADER, 0x6F: LONG_HEADER}
MAKERS_OWN = range(0xA0, 0xB8)
_FORMAT_FRAMES = {0x6A: SHORT_HEADER, 0x6B: LONG_HEADER}
_HEADERS = FULL_FRAMES | COMPACT_FRAMES | EMPTY_FRAMES | ERROR_FRAMES | _FORMAT_FRAMES

# Sizes of the extended link layer, with its CI and without the payload CRC.
PLAIN_ELLS = {0x8C: 3, 0x8E: 11}
SESSION_ELLS = {0x8D: 7, 0x8F: 15}
_AES_CTR = 1
_REPEATER_BITS = 0x12

_AFL = 0x90
_FRAGMENTED = 0x40FF
_HAS_CONTROL, _HAS_KEY_INFO, _HAS_COUNTER = 0x2000, 0x0200, 0x0800
_HAS_MAC, _HAS_LENGTH = 0x0400, 0x1000
_CMAC_SIZES = {3: 2, 4: 4, 5: 8, 6: 12, 7: 16}


class Authentication(NamedTuple):
    """What the authentication layer holds."""

    counter: bytes
    mac: bytes
    covered: bytes  # Its fields that the MAC covers, before the transport layer.


class Envelope(NamedTuple):
    """A radio telegram, taken apart."""

    # The link header, then all from the transport CI on. Makers' layouts count from its start.
    data: bytes
    header: Header
    address: Address  # The long header's, else the link's.
    authentication: Authentication | None = None
    # Set where the extended link layer encrypts all that follows, the transport CI included.
    counter_block: bytes | None = None

    @property
    def ci(self) -> int | None:
        """The transport layer's CI, unless it is encrypted or absent."""
        has_ci = len(self.data) > LINK_HEADER and self.counter_block is None
        return self.data[LINK_HEADER] if has_ci else None

    @property
    def body(self) -> bytes:
        """All from the transport CI on."""
        return self.data[LINK_HEADER:]

    @property
    def payload(self) -> bytes:
        """All after the transport header."""
        return self.data[LINK_HEADER + 1 + _HEADERS.get(self.ci or 0, NO_HEADER) :]


def parse_envelope(frame: bytes) -> Envelope:
    """Take apart a telegram, which may have its link CRCs."""
    telegram = strip_crcs(frame)
    link_header, body = telegram[:LINK_HEADER], telegram[LINK_HEADER:]
    ci = body[0] if body else 0
    if ci not in SESSION_ELLS:
        return parse_inner(link_header, body[PLAIN_ELLS.get(ci, 0) :])
    address = Address.from_link(link_header[2:])
    size = SESSION_ELLS[ci]
    session, payload = body[size - 4 : size], body[size:]
    if len(payload) < 2:
        raise MalformedError("the extended link layer is cut off", address)
    cipher = session[3] >> 5
    if cipher == _AES_CTR:
        block = link_header[2:] + bytes([body[1] & ~_REPEATER_BITS]) + session + bytes(3)
        return Envelope(link_header + payload, Header(address), address, counter_block=block)
    if cipher:
        raise UnsupportedError(f"link encryption of type {cipher} is not supported", address)
    if not payload_crc_holds(payload):
        raise MalformedError("the payload's CRC is wrong", address, "telegram_checksum")
    return parse_inner(link_header, payload[2:])


def payload_crc_holds(payload: bytes) -> bool:
    """Whether the extended link layer's CRC fits what follows it."""
    return crc16(payload[2:]) == int.from_bytes(payload[:2], "little")


def parse_inner(link_header: bytes, body: bytes) -> Envelope:
    """Take apart what follows the extended link layer."""
    address = Address.from_link(link_header[2:])
    authentication = None
    if body and body[0] == _AFL:
        end = 2 + body[1] if len(body) > 1 else 2
        if not 4 <= end <= len(body):
            raise MalformedError("the authentication layer is cut off", address)
        authentication, body = _parse_authentication(body[2:end], address), body[end:]
    header = parse_header(body[1:], _HEADERS.get(body[0] if body else 0, NO_HEADER), address)
    return Envelope(link_header + body, header, header.address or address, authentication)


def _parse_authentication(fields: bytes, address: Address) -> Authentication | None:
    """None unless it holds a counter and a CMAC."""
    present = int.from_bytes(fields[:2], "little")
    if present & _FRAGMENTED:
        raise UnsupportedError("messages sent in fragments are not supported", address)
    needed = _HAS_CONTROL | _HAS_COUNTER | _HAS_MAC
    if present & needed != needed or len(fields) < 3 or fields[2] & 0x0F not in _CMAC_SIZES:
        return None
    mac_start = 9 if present & _HAS_KEY_INFO else 7
    mac_end = mac_start + _CMAC_SIZES[fields[2] & 0x0F]
    if len(fields) != mac_end + (2 if present & _HAS_LENGTH else 0):
        raise MalformedError("the authentication layer has the wrong length", address)
    covered = fields[2:mac_start] + fields[mac_end:]
    return Authentication(fields[mac_start - 4 : mac_start], fields[mac_start:mac_end], covered)
