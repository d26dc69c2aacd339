"""Telegrams for the receivers' tests. Only their link layer matters."""

ADDRESS = bytes.fromhex("9615 78563412 01 07")
READING = bytes.fromhex("7A 01 00 0000 0413 39300000")


def telegram(payload=READING, address=ADDRESS):
    return bytes([9 + len(payload), 0x44]) + address + payload


SHORT = telegram()
# Every byte that means something to a stick, and the RC1180's prompt as its last.
AWKWARD = telegram(bytes.fromhex("7A 02 00 0000 0F A5C203 C0 DBDC DBDD FF03 0D0A 00 3E"))
LONG = telegram(b"\x78" + bytes(range(80, 255)))


def parse(parser, *pieces):
    return [event for piece in pieces for event in parser.feed(piece)] + parser.flush()
