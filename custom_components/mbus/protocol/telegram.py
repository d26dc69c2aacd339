"""What a meter said."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .address import Address
from .dated import Dated, dated_values
from .records import Record
from .values import Value


@dataclass(slots=True)
class Telegram:
    """The decoder's result. A product's file may correct and add to what the standard gives."""

    address: Address | None
    records: list[Record]
    status: int | None = None
    access_number: int | None = None
    maker_data: bytes = b""
    more_follows: bool = False
    unread: bytes = b""
    product: str = "standard"  # A key of `meters.PRODUCTS`.
    model: str | None = None
    flags: dict[str, bool] = field(default_factory=dict)
    # A module that is plugged into a meter has a serial of its own and reports the meter's id.
    module_id: str | None = None
    meter_id: str | None = None
    is_radio: bool = False
    radio_id: str | None = None  # The id as sent, where the meter is listed under another.
    is_decrypted: bool = False  # The given key opened it, so it is from someone who has the key.
    counter: int | None = None  # Of security mode 7, and only where the MAC holds.
    is_locked: bool = False  # A record holds another telegram, whose key was not given.
    months: Sequence[Dated] = ()  # Stored totals whose dates only the product's layout tells.

    @property
    def id(self) -> str | None:
        """The number by which the meter is listed."""
        return self.address.id if self.address else self.meter_id

    @property
    def identity(self) -> str | None:
        """The same in all telegrams of one device, and in no other's."""
        # A wired module changes its address. By radio, the address is all that is always clear.
        if self.address and self.module_id and not self.is_radio:
            return f"{self.address.manufacturer}-{self.module_id}"
        return self.address.identity if self.address else None

    def record(self, key: str) -> Record | None:
        """The record with this key."""
        for record in self.records:
            if record.meaning.key == key:
                return record
        return None

    def value(self, key: str) -> Value:
        """The value of the record with this key, if there is one."""
        return record.value if (record := self.record(key)) else None

    def dated_values(self) -> list[Dated]:
        """Every earlier value that has a date, in the order sent."""
        return [*dated_values(self.records), *self.months]

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON."""
        address = self.address
        return {
            "id": self.radio_id or self.id,
            "listed_id": self.id,
            "manufacturer": address.manufacturer if address and address.maker else None,
            "version": address and address.version,
            "medium": address and address.medium,
            "model": self.model,
            "access_number": self.access_number,
            "status": self.status,
            "decrypted": self.is_decrypted,
            "flags": dict(self.flags),
            "records": [record.as_dict() for record in self.records],
            "dated_values": [dated.as_dict() for dated in self.dated_values()],
            "maker_data": self.maker_data.hex().upper(),
            "unread": self.unread.hex().upper(),
            "more_follows": self.more_follows,
        }
