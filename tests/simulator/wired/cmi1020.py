"""The Elvaco CMi1020 in a Landis+Gyr E350, from its user's manual."""

from .cmi1020_table import ROWS
from .meter import Meter
from .records import bcd, current, integer, now, text

CHARGE_TIME = 10.0
FIRST_READ_AFTER = 30.0
ROOM_FOR_RECORDS = 235
DEFAULT_P1 = b"88888888"
DEFAULT_P2 = b"\x99" * 16

SIGN_ON_ERROR = 1 << 23
NOT_POLLED = 1 << 5
# Bits of the sign-on method list. Each command's error flag is eight bits higher.
RATE_BIT = 1
DISCONNECTOR_BIT = 2
FIRST_LCD_BIT = 3

# Command byte: the attribute that keeps it, its length, and its type.
_SETTINGS = {
    0x00: ("rate_mapping", 4, tuple),
    0x01: ("p1", 8, bytes),
    0x02: ("p2", 16, bytes),
    0x03: ("rate", 1, lambda data: data[0]),
    0x05: ("obis_selection", 10, lambda data: int.from_bytes(data, "little")),
    # The manual gives no byte order here; its other numbers have the low byte first.
    0x06: ("sign_on_methods", 2, lambda data: int.from_bytes(data, "little")),
}
_LCD = {
    0x22: ("value", [6]),
    0x23: ("unit", [2]),
    0x24: ("obis", [6]),
    0x25: ("rate", [2]),
    0x26: ("electricity_status", [3]),
    0x27: ("generic_status", [2]),
    0x28: ("text", range(3, 17)),
    0x29: ("value_obis_unit", [12]),
}
_SWITCHES = {6: "setting_on", 4: "button_may_turn_on", 2: "button_may_turn_off"}


class CMi1020(Meter):
    """`id` is the electricity meter's number and `serial` the module's own.

    `values` maps OBIS codes to numbers or functions; delete one that the meter should lack.
    A `fresh` module has just been powered on.
    """

    bauds = (300, 600, 1200, 2400, 4800, 9600)

    def __init__(self, id="28034063", serial="00696853", *, values=(), fresh=False, **options):
        super().__init__(id, "ELV", **{"medium": 0, **options})
        self.meter_id, self.serial = id, serial
        self.values = {obis: value for obis, header, _, value in ROWS if header}
        self.values |= {"C.1.0": int(id), **dict(values)}
        self.meter_p1, self.meter_p2 = DEFAULT_P1, DEFAULT_P2  # What the meter asks for.
        self.meter_reachable = True
        self.keeps_old_values = False  # While the meter is unreachable. The manual does not say.
        self.input_a = self.input_b = False
        self.display = {}  # What was last written to the LCD, by kind.
        self.meter_rate = 0  # The rate that the meter has accepted.
        self._relay_on = True
        self._relay_changes = 0
        self._relay_known = True
        self._pulse_wanted = None  # Since when.
        self._charged_at = self._first_read_at = float("-inf")
        self._set_defaults()
        if fresh:
            self.power_on()

    @property
    def id(self):
        return self.manual_id or (self.meter_id if self._has_read_meter else self.serial)

    @id.setter
    def id(self, id):
        self.manual_id = id

    @property
    def relay_on(self):
        self._drive_relay()
        return self._relay_on

    @property
    def relay_changes(self):
        self._drive_relay()
        return self._relay_changes

    def power_on(self):
        self._relay_known = self.selected = False
        self._pulse_wanted = now()
        self._charged_at = now() + CHARGE_TIME
        self._first_read_at = now() + FIRST_READ_AFTER

    def press_button(self):
        allowed = self.button_may_turn_off if self.relay_on else self.button_may_turn_on
        if allowed and now() >= self._charged_at:
            self.setting_on = not self._relay_on
            self._pulse_wanted = now()

    def parts(self):
        self._drive_relay()
        has_values = self._has_read_meter and self.meter_reachable
        self.status = 0 if has_values else 0x12
        if not self.meter_reachable:
            self.error_flags |= 1 << 8 | 1
        parts = [self._own_records()]
        for record in self._meter_records() if has_values or self.keeps_old_values else ():
            if len(parts[-1]) + len(record) > ROOM_FOR_RECORDS:
                parts.append(b"")
            parts[-1] += record
        return parts

    def obey(self, address, ci, data):
        self._drive_relay()
        if ci == 0x50:
            self.error_flags = 0
            if data == b"\xb0":
                self._set_defaults()
                self.primary, self.baud, self._pulse_wanted = 0, 2400, now()
        elif ci == 0x51 and data[:3] == b"\x01\xfd\x1a" and len(data) == 4:
            self._control_disconnector(data[3])
        elif ci == 0x51 and data[:1] == b"\x0f" and len(data) > 1:
            self._obey_elvaco(data[1], data[2:])
        return super().obey(address, ci, data)

    @property
    def _has_read_meter(self):
        return now() >= self._first_read_at

    def _set_defaults(self):
        self.manual_id = None
        self.setting_on = self.button_may_turn_on = self.button_may_turn_off = True
        self.p1, self.p2 = DEFAULT_P1, DEFAULT_P2
        self.rate, self.rate_mapping = 0, (1, 2, 3, 4)
        self.obis_selection = (1 << 80) - 1
        self.sign_on_methods = self.error_flags = 0

    def _own_records(self):
        disconnector = (1 if self._relay_on else 2) if self._relay_known else 0
        for shift, name in _SWITCHES.items():
            disconnector |= (1 if getattr(self, name) else 2) << shift
        flags = self.error_flags | (0 if self._has_read_meter else NOT_POLLED)
        return (
            integer("01 FD1A", disconnector)
            + integer("01 FD1B", self.input_a << 1 | self.input_b)
            + integer("8340 FD17", flags)
            + text("0D FD0F", "1.2.0")
            + bcd("8C40 78", int(self.serial))
        )

    def _meter_records(self):
        for bit, (obis, header, steps, _) in enumerate(ROWS):
            if header and obis in self.values and self.obis_selection >> bit & 1:
                value = current(self.values[obis])
                if steps is None:
                    yield text(header, value)
                else:
                    yield (bcd if header.startswith("0C") else integer)(header, value * steps)

    def _control_disconnector(self, bits):
        for shift, name in _SWITCHES.items():
            if bits >> shift & 3 in (1, 2):
                setattr(self, name, bits >> shift & 3 == 1)
        if bits >> 6 in (1, 2):
            self._pulse_wanted = now()

    def _drive_relay(self):
        """Catch up with what the relay has done since anyone looked."""
        if self._pulse_wanted is None or now() < self._charged_at:
            return
        pulsed_at, self._pulse_wanted = max(self._pulse_wanted, self._charged_at), None
        if self._sign_on(DISCONNECTOR_BIT):
            self._relay_known = True
            if self._relay_on != self.setting_on:
                self._relay_on = self.setting_on
                self._relay_changes += 1
                self._charged_at = pulsed_at + CHARGE_TIME

    def _obey_elvaco(self, command, data):
        if command == 0x04:
            self.error_flags = 0
        elif command in _SETTINGS:
            name, size, convert = _SETTINGS[command]
            if len(data) == size:
                setattr(self, name, convert(data))
                if name == "rate" and self._sign_on(RATE_BIT):
                    self.meter_rate = self.rate
        elif command in _LCD:
            kind, sizes = _LCD[command]
            if len(data) in sizes and self._sign_on(FIRST_LCD_BIT + command - 0x22):
                self.display[kind] = data

    def _sign_on(self, bit):
        uses_p2 = self.sign_on_methods >> bit & 1
        accepted = self.p2 == self.meter_p2 if uses_p2 else self.p1 == self.meter_p1
        if not accepted:
            self.error_flags |= SIGN_ON_ERROR | 1 << bit + 8
        return accepted

    def _ending(self):
        return super()._ending() or b"\x0f"

    def _matches(self, mask):
        # Whatever medium its header names, only 00 and FF select it.
        return mask[7:8] in (b"", b"\x00", b"\xff") and super()._matches(mask[:7])
