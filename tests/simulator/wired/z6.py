"""The Elster Absolute Encoder Z6, from its data protocol for version 5."""

from .meter import BAUD_CODES, Meter
from .records import bcd, current, now, text

READS_DIALS_AFTER = 2.0


class Z6(Meter):
    """`volume` is in m³ and `vif` 0x13 to 0x17. A `serial` that is a number is sent as BCD."""

    bauds = (300, 2400)

    def __init__(
        self,
        id="12345678",
        maker="ELS",
        version=0x33,
        medium=3,
        *,
        volume=7654.321,
        vif=0x13,
        serial="123ABC",
        deaf_for=0.4,  # The protocol gives no figure; its advice implies under a second.
        **options,
    ):
        super().__init__(id, maker, version, medium, **options)
        self.volume, self.vif, self.serial, self.deaf_for = volume, vif, serial, deaf_for
        self.service_mode = False
        self._deaf_from = None

    def read_dials(self):
        """Be deaf from now, as it also is at random times on a quiet bus."""
        self._deaf_from = now()

    def hear(self, control, address, ci=None, data=b""):
        if self._deaf_from is None or now() >= self._deaf_from + self.deaf_for:
            self._deaf_from = now() + READS_DIALS_AFTER
        if self.service_mode or now() >= self._deaf_from:
            return None
        return super().hear(control, address, ci, data)

    def parts(self):
        if isinstance(self.serial, str):
            serial = text("0D 78", self.serial)
        else:
            serial = bcd("0C 78" if self.serial < 10**8 else "0E 78", self.serial)
        return [serial + bcd(f"0C {self.vif:02X}", current(self.volume) * 10 ** (0x16 - self.vif))]

    def obey(self, address, ci, data):
        if (address, ci, data) == (0xFE, 0x51, b"\x0f\x07\x5f"):
            self.service_mode = True
            return True
        if BAUD_CODES.get(ci) in self.bauds or (ci == 0x51 and data[:2] == b"\x01\x7a"):
            return super().obey(address, ci, data)
        return ci in (0x50, 0x51)

    def _is_repeat(self, control):
        return False  # It has no FCB.
