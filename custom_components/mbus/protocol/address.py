"""The secondary address, by which a meter names itself."""

from functools import lru_cache
from typing import NamedTuple, Self


class Address(NamedTuple):
    """Id, maker, version and medium."""

    id: str  # Eight upper-case hex digits: not every maker keeps to BCD.
    maker: int  # As sent, because selection and decryption need every bit.
    version: int
    medium: int

    @classmethod
    def from_header(cls, data: bytes) -> Self:
        """Read the eight bytes of a long header or a selection: the id comes first."""
        return cls(data[3::-1].hex().upper(), data[4] | data[5] << 8, data[6], data[7])

    @classmethod
    def from_link(cls, data: bytes) -> Self:
        """Read the eight bytes of a radio link address: the maker comes first."""
        return cls.from_header(data[2:6] + data[:2] + data[6:8])

    def to_header(self) -> bytes:
        """The inverse of `from_header`."""
        number = bytes.fromhex(self.id)[::-1]
        return number + self.maker.to_bytes(2, "little") + bytes((self.version, self.medium))

    def to_link(self) -> bytes:
        """The inverse of `from_link`."""
        data = self.to_header()
        return data[4:6] + data[:4] + data[6:]

    @property
    def manufacturer(self) -> str:
        """The maker's three letters."""
        return _letters(self.maker)

    @property
    def identity(self) -> str:
        """What tells this meter from others. Firmware updates change the version, so not that."""
        return f"{self.manufacturer}-{self.id}-{self.medium:02X}"


@lru_cache(maxsize=256)
def _letters(maker: int) -> str:
    return "".join(chr(64 + (maker >> shift & 0x1F)) for shift in (10, 5, 0))
