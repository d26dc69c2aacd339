"""The one door from bytes to a `Telegram`."""

from collections.abc import Sequence

from .meters import recognise
from .meters.apply import apply_product
from .meters.cmi41xx import decode_uplink
from .protocol.errors import DecodeError, UnsupportedError
from .protocol.telegram import Telegram
from .protocol.wired import parse_reply

__all__ = ["LINKS", "DecodeError", "Decoder", "Telegram"]

LINKS = ("wired", "wireless", "lorawan")


class Decoder:
    """Decodes telegrams. Every refusal is a `DecodeError`."""

    def decode(self, data: bytes, link: str = "wired", key: bytes | None = None) -> Telegram:
        """Decode a whole wired frame, a wireless telegram from its L-field, or an uplink."""
        data = bytes(data)
        if link == "wired":
            return self.decode_readout([data], key)
        if link == "lorawan":
            return decode_uplink(data)
        raise UnsupportedError(f"the link is one of {', '.join(LINKS)}, not {link!r}")

    def decode_readout(self, frames: Sequence[bytes], key: bytes | None = None) -> Telegram:
        """Decode the frames of one wired readout as one telegram, so that no key repeats."""
        telegram = parse_reply(frames[0], key)
        for frame in frames[1:]:
            try:
                part = parse_reply(frame, key)
            except DecodeError:
                break
            telegram.records += part.records
            telegram.more_follows = part.more_follows
        return apply_product(recognise(telegram), telegram)
