"""A radio telegram, from its envelope to its records."""

from .compact import Layouts
from .envelope import (
    COMPACT_FRAMES,
    EMPTY_FRAMES,
    ERROR_FRAMES,
    FULL_FRAMES,
    MAKERS_OWN,
    Envelope,
    parse_inner,
)
from .errors import UnsupportedError
from .radio_frames import LINK_HEADER
from .security import CHECK_BYTES, open_link, open_payload
from .telegram import Telegram
from .transport import application_error, read_records


def read_standard(envelope: Envelope, key: bytes | None, layouts: Layouts) -> Telegram:
    """Read a telegram by the standard alone. A maker's own layout gives no records."""
    is_decrypted = False
    if envelope.counter_block:
        body, is_decrypted, _ = open_link(envelope, envelope.counter_block, key)
        envelope = parse_inner(envelope.data[:LINK_HEADER], body)
    ci, header = envelope.ci, envelope.header
    if ci is None or ci in EMPTY_FRAMES or ci in MAKERS_OWN:
        telegram = read_records(header, b"")
        telegram.maker_data, telegram.is_decrypted = envelope.payload, is_decrypted
        return telegram
    if ci not in FULL_FRAMES and ci not in COMPACT_FRAMES and ci not in ERROR_FRAMES:
        raise UnsupportedError(
            f"telegrams of type {ci:02X} are not supported",
            envelope.address,
            "telegram_type",
            code=f"{ci:02X}",
        )
    opened = open_payload(envelope, key)
    payload = opened.payload.removeprefix(CHECK_BYTES) if header.security_mode else opened.payload
    if ci in ERROR_FRAMES:
        raise application_error(payload, envelope.address)
    if ci in COMPACT_FRAMES:
        payload = layouts.expand(payload, envelope.address)
    telegram = read_records(header, payload)
    telegram.is_decrypted, telegram.counter = is_decrypted or opened.is_decrypted, opened.counter
    # Anyone can send a clear frame, so it must not change how a keyed meter's data is read.
    if ci in FULL_FRAMES and (key is None or telegram.is_decrypted):
        layouts.learn(telegram.records)
    return telegram
