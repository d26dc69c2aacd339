"""Telegrams in makers' own layouts, built from their descriptions."""

from custom_components.mbus.decoder import Decoder, sender
from tests.simulator.radio import Transmitter, crc, encrypt_cbc, framed, link_address
from tests.simulator.wired.records import bcd, date, integer

ZERO_KEY = bytes(16)
NEW_YEARS_EVE = date("", 2025, 12, 31)
FIRST_SEED, SECOND_SEED = 0xDFD109E8, 0xB71F0AE8


def decode(data, key=None):
    telegram = Decoder().decode(data, "wireless", key)
    assert telegram.address == sender(data)
    return telegram


def values(data, key=None):
    return {record.key: record.value for record in decode(data, key).records}


def raised(data, key=None):
    return {name for name, is_set in decode(data, key).flags.items() if is_set}


def cut(data, size):
    return bytes([size - 1]) + data[1:size]


def little(value, size):
    return value.to_bytes(size, "little")


def packed(year, month, day):
    return little(year - 2000 << 9 | month << 5 | day, 2)


def techem(version, medium, payload):
    return framed(link_address("TCH", "30000001", version, medium), b"\xa2" + payload)


def techem_periods(version, medium, billed, since, size=2, tail=b""):
    numbers = little(billed, size).ljust(4, b"\x60") + little(since, size)
    return techem(version, medium, b"\x06" + packed(2025, 12, 31) + numbers + tail)


def scramble(head, plain, seed):
    """`head` is from the maker to byte 14."""
    state = seed ^ int.from_bytes(head[:4]) ^ int.from_bytes(head[4:8]) ^ int.from_bytes(head[8:12])
    bits = [int(bit) for bit in f"{state:032b}"]
    for _ in range(8 * len(plain)):
        bits.append(bits[-2] ^ bits[-3] ^ bits[-12] ^ bits[-32])
    stream = int("0" + "".join(map(str, bits[32:])), 2)
    return framed(head[:8], head[8:] + (int.from_bytes(plain) ^ stream).to_bytes(len(plain)))


def diehl_address(maker="DME", medium=7):
    address = link_address(maker, "40000001", 0x78, medium)
    return address[:2] + address[6:] + address[2:6]


def izar(total=16_760, *, address=None, state="01 18 00", vif=0x13, seed=FIRST_SEED, size=11):
    plain = b"\x4b" + little(total, 4) + little(11_840, 4) + NEW_YEARS_EVE
    head = (address or diehl_address()) + b"\xa2" + bytes.fromhex(state) + bytes([vif])
    return scramble(head, plain[:size], seed)


def sharky(records=None, *, seed=SECOND_SEED, access=1, check=0):
    plain = records or bcd("0C 06", 2651) + bcd("0C 13", 150_347)
    head = bytes([0x7A, access, 0, 0, (sum(plain) + check) % 256 | 0x10])
    return scramble(diehl_address("HYD", 4) + head, plain, seed)


def apator_162(fields, *, opening=0x0F, key=ZERO_KEY, damage=0):
    body = bytes([opening]) + bytes(7) + bytes.fromhex(fields)
    body += b"\xff" * (-(len(body) + 4) % 16)
    check = int.from_bytes(crc(body), "little") ^ damage
    return Transmitter(maker="APA", version=5, key=key).wrap(body + check.to_bytes(2))


def apator_na1(count, exponent=0, *, key=ZERO_KEY, access=7, alarms=0):
    address = link_address("APA", "04000001", 0x14, 7)
    plain = bytes([0x2F, exponent << 4 | count & 15]) + little(count >> 4, 3)
    # At noon on 2026-01-16, its stored reading is 375 hours and 27,078 counts old.
    plain += little(821_880_000, 4) + bytes([375 & 255, 375 >> 8 << 2 | 2]) + little(27_078 >> 2, 2)
    block = encrypt_cbc(key, address + bytes([access]) * 8, plain + bytes([0, alarms, 0x80]))
    return framed(address, bytes([0xA0, access, 1]) + block)


def apator_thirds(version, medium, count):
    return framed(link_address("APT", "00149C06", version, medium), b"\xa0" + little(count, 4))


def apator_eitn(before=b""):
    body = b"\xa0\xa1\x00\x00" + little(89, 2) + b"\x1c\x27" + little(12, 2) + packed(2026, 3, 4)
    body += little(19 * 256 + 128, 2) + little(21 * 256 + 64, 2)
    return framed(link_address("APT", "37000001", 4, 8), before + body)


def walk_by(kind="C1 13", *, medium=7, total="48200000", key=None, converter=False, start="0082"):
    meter = link_address("QDS", "12000001", 0x18, medium)
    link = link_address("QDS", "99000001", 0x35, 0x37) if converter else meter
    secret = (
        bytes.fromhex(f"6001 07 {kind} FFFF {total}") + NEW_YEARS_EVE + bytes.fromhex("91170000")
    )
    secret += date("", 2026, 1, 31) + bytes.fromhex("20200000") + b"\x00\x80" * 12 + b"\x2f"
    if key:
        secret = encrypt_cbc(key, meter + b"\x09" * 8, secret)
    named = b"\x07\x79" + meter[2:6] + meter[:2] + meter[6:] if converter else b""
    block = bytes.fromhex(start) + bytes([9, 0, 0x35 if key else 0]) + secret
    return framed(link, b"\x78" + named + b"\x0d\xff\x5f\x35" + block + integer("02 FD17", 0))


def hydrodigit(tail):
    records = [bcd("0C 13", 40_263), b"\x0f" + bytes.fromhex(tail)]
    return Transmitter(maker="BMT", version=0x13, records=records).telegram()


def rfm_tx1(digits, access=0x15, mask=0x32A1390E):
    hidden = int.from_bytes(bytes.fromhex(digits)[::-1]) ^ mask ^ access * 0x01010101
    body = bytes([0x7A, access, 0, 0x06, 0x10, 0x11, 0x15]) + hidden.to_bytes(4)
    return framed(link_address("BMT", "74000001", 5, 7), body)


def bfw(payload="2F2F 9E1F 03C1 0388"):
    return Transmitter(maker="BFW", version=2, medium=8).wrap(bytes.fromhex(payload))


def zenner(key=None):
    payload = b"\x0f" + bytes(4) + little(7 * 256_000, 4) + little(17_062 * 256, 4)
    return Transmitter(maker="ZRI", version=0x0B, medium=0x16, key=key).wrap(payload)
