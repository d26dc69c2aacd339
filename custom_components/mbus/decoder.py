"""The one door from bytes to a `Telegram`."""

from collections.abc import Sequence
from typing import Any

from .meters import recognise
from .meters.apply import apply_product
from .meters.cmi41xx import decode_uplink
from .meters.compact_layouts import BUILT_IN
from .meters.container import unwrap
from .meters.radio import listed_address, read_telegram
from .protocol.address import Address
from .protocol.compact import Layouts
from .protocol.envelope import parse_envelope
from .protocol.errors import DecodeError, MalformedError, UnsupportedError
from .protocol.telegram import Telegram
from .protocol.wired import parse_reply

__all__ = ["LINKS", "DecodeError", "Decoder", "Telegram", "sender"]

LINKS = ("wired", "wireless", "lorawan")


def sender(data: bytes) -> Address:
    """The address under which a radio telegram's meter is listed. Needs no key, reads no record."""
    return listed_address(parse_envelope(bytes(data)))


class Decoder:
    """Decodes telegrams. Every refusal is a `DecodeError`."""

    def __init__(self, layouts: object = None) -> None:
        """`layouts` is what an earlier decoder's `layouts` gave. Damaged parts are ignored."""
        self._layouts = Layouts(layouts, BUILT_IN)

    @property
    def layouts(self) -> dict[str, Any]:
        """What compact frames need to be read, as plain JSON: the last 32 layouts learnt."""
        return self._layouts.as_json()

    def decode(self, data: bytes, link: str = "wired", key: bytes | None = None) -> Telegram:
        """Decode a whole wired frame, a wireless telegram from its L-field, or an uplink."""
        data = bytes(data)
        if link == "wired":
            return self.decode_readout([data], key)
        if link == "wireless":
            return read_telegram(parse_envelope(data), key, self._layouts)
        if link == "lorawan":
            return decode_uplink(data)
        raise UnsupportedError(f"the link is one of {', '.join(LINKS)}, not {link!r}")

    def decode_readout(self, frames: Sequence[bytes], key: bytes | None = None) -> Telegram:
        """Decode the frames of one wired readout as one telegram, so that no key repeats."""
        if not frames:
            raise MalformedError("the readout has no frame")
        telegram = parse_reply(frames[0], key)
        for frame in frames[1:]:
            try:
                part = parse_reply(frame, key)
            except DecodeError:
                break
            telegram.records += part.records
            telegram.more_follows = part.more_follows
        radio = unwrap(telegram, key, self._layouts)
        return radio or apply_product(recognise(telegram), telegram)
