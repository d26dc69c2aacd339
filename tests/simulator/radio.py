"""Meters that transmit. `telegram()` gives the next one, from its L-field and without CRCs."""

import random

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.cmac import CMAC

from .wired.cmi1020_table import ROWS
from .wired.records import bcd, current, date, integer, text

KEY = bytes.fromhex("000102030405060708090A0B0C0D0E0F")


def crc(data):
    """Low byte first, as inside a telegram."""
    remainder = int.from_bytes(data) << 16
    while remainder.bit_length() > 16:
        remainder ^= 0x13D65 << (remainder.bit_length() - 17)
    return (remainder ^ 0xFFFF).to_bytes(2, "little")


def link_address(maker, id, version, medium):
    first, second, third = (ord(letter) - 64 for letter in maker)
    code = (first << 10 | second << 5 | third).to_bytes(2, "little")
    return code + bytes.fromhex(id)[::-1] + bytes([version, medium])


def header_address(address):
    """A link address in the order of a long header."""
    return address[2:6] + address[:2] + address[6:]


def framed(address, body):
    return bytes([1 + len(address) + len(body), 0x44]) + address + body


def encrypt_cbc(key, vector, plain):
    return Cipher(algorithms.AES(key), modes.CBC(vector)).encryptor().update(plain)


def cmac(key, data):
    mac = CMAC(algorithms.AES(key))
    mac.update(data)
    return mac.finalize()


def compact(records):
    """A compact frame's payload, from pairs of header and data."""
    signature = crc(b"".join(header for header, _ in records))
    check = crc(b"".join(header + data for header, data in records))
    return signature + check + b"".join(data for _, data in records)


class Transmitter:
    """A meter with standard records. Every argument is an attribute that can be changed.

    `records` and `clear_records` hold bytes, or functions that give bytes; without `records` it
    sends `volume` in m³. With a `key` it encrypts in `mode` 5 or 7, all but `clear_records`.
    `already_decrypted` gives what a receiver that has the key would pass on. `radio` is the link
    address of a converter, which makes the header a long one. `counter` is the last one sent.
    """

    def __init__(
        self,
        id="20000001",
        maker="ABC",
        *,
        medium=7,
        version=1,
        volume=123.456,
        records=None,
        clear_records=(),
        key=None,
        mode=5,
        counter=0,
        already_decrypted=False,
        radio=None,
        status=0,
    ):
        self.id, self.maker, self.medium, self.version = id, maker, medium, version
        self.volume, self.status, self.radio = volume, status, radio
        self.records = [self._volume] if records is None else records
        self.clear_records = clear_records
        self.key, self.mode, self.counter = key, mode, counter
        self.already_decrypted = already_decrypted
        self.access_number = 0

    @property
    def address(self):
        return link_address(self.maker, self.id, self.version, self.medium)

    def telegram(self):
        return self.wrap(b"".join(map(current, self.records)))

    def wrap(self, payload, *, is_compact=False):
        """The next telegram, with this payload."""
        self.access_number = (self.access_number + 1) % 256
        ci = (0x72 if self.radio else 0x7A) + is_compact
        head = bytes([ci]) + (header_address(self.address) if self.radio else b"")
        head += bytes([self.access_number, self.status])
        tail = b"".join(map(current, self.clear_records))
        if self.key is None:
            body = head + b"\x00\x20" + payload + tail
        else:
            plain = b"\x2f\x2f" + payload + b"\x2f" * (-(len(payload) + 2) % 16)
            body = {5: self._mode_5, 7: self._mode_7}[self.mode](head, plain, tail)
        return framed(self.radio or self.address, body)

    def _volume(self):
        return bcd("0C 13", current(self.volume) * 1000)

    def _mode_5(self, head, plain, tail):
        secret = encrypt_cbc(self.key, self.address + bytes([self.access_number]) * 8, plain)
        head += bytes([len(plain), 0x25])
        return head + (plain if self.already_decrypted else secret) + tail

    def _mode_7(self, head, plain, tail):
        self.counter += 1
        counter = self.counter.to_bytes(4, "little")
        context = counter + self.address[2:6] + b"\x07" * 7
        secret = encrypt_cbc(cmac(self.key, b"\x00" + context), bytes(16), plain)
        head += bytes([len(plain), 0x07, 0x10])
        mac = cmac(cmac(self.key, b"\x01" + context), b"\x25" + counter + head + secret + tail)
        layers = bytes([0x8C, 0x20, self.access_number]) + b"\x90\x0f\x00\x2c\x25" + counter
        return layers + mac[:8] + head + (plain if self.already_decrypted else secret) + tail


# Table 8 of the CMi1020W's manual is the wired module's table with these differences.
CMI1020W_ROWS = {row[0]: row[1:] for row in ROWS} | {
    "13.7.0": ("02 FF8074", 100, 0.98),
    "33.7.0": ("02 FF8174", 100, 0.99),
    "53.7.0": ("02 FF8274", 100, 0.97),
    "73.7.0": ("02 FF8374", 100, 0.96),
    "82.8.3": ("02 7C024352", 1, 2),
    "0.0": ("0D 79", None, "FLAT12"),
    "0.0.1": ("8D40 79", None, "CUST0001"),
    "0.0.2": ("8D8040 79", None, "CUST0002"),
    "C.90": ("0D FD67", None, "GRID"),
    "C.90.1": ("8DC040 79", None, "IEC7"),
    "5.8.0": ("848040 FB82F33B", 1000, 410.5),
    "6.8.0": ("84C040 FB82F33B", 1000, 221.831),
}


class CMi1020W(Transmitter):
    """`fields` lists the OBIS codes that it sends. `values` holds a value or a function for each.

    Units are kWh, kvarh, kVAh, W, var, V, A and Hz. What does not fit is left out, and flagged.
    """

    DEFAULT_FIELDS = ("C.1.0", "C.5.0", "C.7.0", "1.8.0", "2.8.0", "15.8.0", "16.7.0")

    def __init__(
        self, id="28034063", *, serial="00735068", fields=DEFAULT_FIELDS, values=None, **options
    ):
        super().__init__(id, "LUG", medium=2, **options)
        self.serial, self.fields = serial, fields
        self.values = {obis: value for obis, (_, _, value) in CMI1020W_ROWS.items()}
        self.values |= {"C.1.0": lambda: int(self.id), **(values or {})}
        self.data_truncated = self.rate_change_failed = False

    def telegram(self):
        payload = bcd("0C 78", int(self.serial)) + text("0D FD0C", "1.0.0")
        is_cut = self.data_truncated
        for record in map(self._record, self.fields):
            if len(payload + record) > (154 if self.key is None else 136):
                is_cut = True
                break
            payload += record
        self.status = self.status & 0x9F | is_cut << 5 | self.rate_change_failed << 6
        self.radio = None if self.key is None else link_address("ELV", self.serial, 1, 0x37)
        return self.wrap(payload)

    def _record(self, obis):
        header, steps, _ = CMI1020W_ROWS[obis]
        value = current(self.values[obis])
        if steps is None:
            return text(header, value)
        return (bcd if header.startswith("0C") else integer)(header, value * steps)


class KamstrupWater:
    """A Multical 21. The first telegram and every eighth are full frames, the others compact.

    `alarms` is a set of names out of `ALARMS`. Without a key it sends in the clear.
    """

    ALARMS = ("dry", "reverse_flow", "leak", "burst")

    def __init__(self, id="76348799", *, key=KEY, volume=6.408, already_decrypted=False):
        self.id, self.key, self.already_decrypted = id, key, already_decrypted
        self.volume, self.billed_volume = volume, 5.0  # m³
        self.alarms = set()
        self.sent = 0

    def telegram(self):
        return self.compact() if self.sent % 8 else self.full()

    def full(self):
        return self.wrap(b"\x78" + b"".join(header + data for header, data in self._records()))

    def compact(self):
        return self.wrap(b"\x79" + compact(self._records()))

    def wrap(self, body):
        """The next telegram, with this after its extended link layer."""
        self.sent += 1
        address = link_address("KAM", self.id, 0x1B, 0x16)
        session = ((self.key is not None) << 29 | self.sent).to_bytes(4, "little")
        payload = crc(body) + body
        if self.key is not None and not self.already_decrypted:
            block = address + b"\x20" + session + bytes(3)
            payload = Cipher(algorithms.AES(self.key), modes.CTR(block)).encryptor().update(payload)
        return framed(address, bytes([0x8D, 0x20, self.sent % 256]) + session + payload)

    def _records(self):
        values = {
            "02FF20": sum(1 << self.ALARMS.index(name) for name in self.alarms),
            "0413": current(self.volume) * 1000,
            "4413": current(self.billed_volume) * 1000,
            "615B": 9,
            "6167": 19,
        }
        return [
            (bytes.fromhex(header), integer(header, value)[len(header) // 2 :])
            for header, value in values.items()
        ]


# Maker, medium and the header of the total.
_NEIGHBOURS = (
    ("QDS", 0x08, "0B 6E"),
    ("SON", 0x08, "0B 6E"),
    ("EFE", 0x04, "0C 06"),
    ("SEN", 0x07, "0C 13"),
    ("ITW", 0x06, "0C 13"),
    ("ELS", 0x03, "0C 14"),
    ("EMH", 0x02, "0C 06"),
)


def neighbours(count, seed=0):
    """Meters of several kinds with different ids from 60000000 up. Half of them encrypt."""
    chance = random.Random(seed)
    meters = []
    for index, number in enumerate(chance.sample(range(60_000_000, 70_000_000), count)):
        maker, medium, header = chance.choice(_NEIGHBOURS)
        records = [bcd(header, chance.randrange(1, 10**5)), date("42 6C", 2025, 12, 31)]
        security = {"key": chance.randbytes(16), "mode": chance.choice((5, 7))} if index % 2 else {}
        meters.append(Transmitter(str(number), maker, medium=medium, records=records, **security))
    return meters
