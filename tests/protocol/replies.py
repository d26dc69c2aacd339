"""Wired replies around records that are written in hex."""

from custom_components.mbus.decoder import Decoder

# Id 12345678, maker ABC, version 1, water, access number 2A, status 0, no signature.
HEADER = "78563412 4304 01 07 2A 00 0000"


def frame(body):
    """A long frame around the bytes from the C field on."""
    data = bytes.fromhex(body)
    return bytes((0x68, len(data), len(data), 0x68, *data, sum(data) & 0xFF, 0x16))


def reply(records, header=HEADER, ci="72"):
    return frame(f"08 01 {ci} {header} {records}")


def decode(records, header=HEADER, ci="72", key=None):
    return Decoder().decode(reply(records, header, ci), key=key)


def only(record):
    """The one record that these bytes make, with none left over."""
    telegram = decode(record)
    assert not telegram.unread
    [record] = telegram.records
    return record


def values(telegram):
    return {record.key: record.value for record in telegram.records}
