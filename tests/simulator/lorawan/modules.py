"""The CMi4110 and CMi4130, from their manuals. No I/O: time comes from the wall clock."""

import struct
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta
from typing import ClassVar

ERROR_STATE = 0x30


def _now():
    return datetime.now(UTC)


@dataclass
class HeatMeter:
    """Counts at a steady rate from `since` on. With no power and no flow it stands still."""

    id: int = 12345678
    energy: float = 12345  # kWh at `since`
    cooling_energy: float = 321  # kWh
    volume: float = 1000  # m³ at `since`
    power: float = 12  # kW
    flow: float = 0.344  # m³/h
    flow_temperature: float = 70
    return_temperature: float = 40
    flags: int = 0
    clock_offset: timedelta = timedelta(0)  # The meter's clock minus UTC.
    clock_valid: bool = True
    summer_time: bool = False
    reachable: bool = True
    since: datetime = field(default_factory=_now)

    def energy_at(self, when):
        return self.energy + self.power * self._hours(when)

    def volume_at(self, when):
        return self.volume + self.flow * self._hours(when)

    def clock_at(self, when):
        return when + self.clock_offset

    def last_midnight(self, when):
        """When the meter's clock last showed 24:00."""
        return datetime.combine(self.clock_at(when), time(), UTC) - self.clock_offset

    def _hours(self, when):
        return max((when - self.since) / timedelta(hours=1), 0)


def _bcd(number, size):
    digits = f"{abs(int(number)):0{2 * size}d}"[-2 * size :]
    return bytes.fromhex("F" + digits[1:] if number < 0 else digits)[::-1]


def _record(header, number, void=False):
    """A record in the coding that its DIF names."""
    dif, *rest = bytes.fromhex(header)
    size = 8 if dif & 0x0F == 7 else dif & 7
    number = 0 if void else int(number)
    data = _bcd(number, size) if dif & 8 else (number % 256**size).to_bytes(size, "little")
    return bytes((dif | ERROR_STATE * void, *rest)) + data


def _signed(data):
    """Sign and magnitude, least significant byte first."""
    magnitude = int.from_bytes(data[:-1] + bytes((data[-1] & 0x7F,)), "little")
    return -magnitude if data[-1] & 0x80 else magnitude


class _Module:
    """`FORMATS` has the fields of each first byte; `COMMANDS` each type's length and method."""

    FORMATS = COMMANDS = SCHEDULED = None

    def __init__(self, dev_eui, name, message_format, meter):
        self.dev_eui, self.name = dev_eui, name
        self.format = message_format
        self.meter = meter or HeatMeter()
        self.interval = 60  # minutes
        self.eco_mode = True
        self.locked = False
        self.frame_counter = 0
        self.heard = []  # Every downlink, as (port, payload).

    def payloads(self, read_at=None):
        """The uplinks of one readout. Scheduled formats are read at the top of the hour."""
        if read_at is None:
            read_at = _now()
            if self.format in self.SCHEDULED:
                clock = self.meter.clock_at(read_at)
                read_at -= clock - clock.replace(minute=0, second=0, microsecond=0)
        return self._payloads(self._fields(read_at) | {"time": self._time(read_at)})

    def clock_message(self):
        return b"\xfa" + self._time(_now())

    def receive(self, port, payload):
        """Obey a downlink. Like the real ones, ignore what is not understood."""
        self.heard.append((port, payload))
        if port == 2 and len(payload) > 3 and payload[0] == 0:
            length, method = self.COMMANDS.get(payload[1], (None, None))
            if length == payload[2] == len(payload) - 3:
                getattr(self, method)(payload[3:])

    def _telegram(self, first_byte, fields):
        names = self.FORMATS[first_byte].split()
        return bytes((first_byte,)) + b"".join(fields[name] for name in names)

    def _time(self, when):
        meter, clock = self.meter, self.meter.clock_at(when)
        year = clock.year - 2000
        bits = (year >> 3) << 28 | clock.month << 24 | (year & 7) << 21 | clock.day << 16
        bits |= meter.summer_time << 15 | 1 << 13 | clock.hour << 8 | clock.minute
        return _record("046D", bits, void=not (meter.clock_valid and meter.reachable))

    def _midnight(self, header, when, void=False):
        midnight = self.meter.last_midnight(when)
        return _record(header, self.meter.energy_at(midnight), void or midnight < self.meter.since)

    def _set_lock(self, value):
        self.locked = value == b"\x00"

    def _set_interval(self, value):
        self.interval = int.from_bytes(value, "little")

    def _set_format(self, value):
        if value[0] in self.FORMATS and value[0] != 0x40:
            self.format = value[0]

    def _set_eco_mode(self, value):
        self.eco_mode = value == b"\x01"


_SHARED_COMMANDS = {
    0x05: (1, "_set_lock"),
    0x06: (2, "_set_interval"),
    0x07: (1, "_set_format"),
    0x0F: (1, "_set_eco_mode"),
}


class CMi4110(_Module):
    """In a Landis+Gyr UH50. The coding of its clock commands is a guess."""

    FORMATS: ClassVar = {
        0x00: "energy volume power flow forward return id flags",
        0x01: "energy id flags",
        0x02: "json",
        0x03: "energy midnight id time flags",
        0x04: "energy volume power flow forward return id time flags",
        0x3F: "energy tariff1 tariff2 tariff3 id time",
        0x40: "volume power flow forward return id time flags",
        0x41: "energy tariff1 tariff2 tariff3 id flags",
    }
    SCHEDULED = (0x03, 0x04, 0x3F)
    COMMANDS = _SHARED_COMMANDS | {
        0x11: (2, "_set_time"),
        0x12: (3, "_set_date"),
        0x13: (2, "_shift_clock"),
        0x21: (1, "_set_daily_maximum"),
    }

    def __init__(self, dev_eui="94193A0102000001", name="cellar", message_format=0x00, meter=None):
        super().__init__(dev_eui, name, message_format, meter)
        self.daily_maximum = None

    def _payloads(self, fields):
        if not self.meter.reachable:
            return [b"{}" if self.format == 0x02 else b"\x0e\x00"]
        telegrams = (0x3F, 0x40) if self.format == 0x3F else (self.format,)
        return [self._telegram(first_byte, fields) for first_byte in telegrams]

    def _fields(self, when):
        meter = self.meter
        energy = int(meter.energy_at(when))
        return {
            "energy": _record("0C06", energy),
            "midnight": self._midnight("4C06", when),
            "tariff1": _record("8C1006", energy // 2),
            "tariff2": _record("8C2006", energy // 4),
            "tariff3": _record("8C3006", 0, void=True),  # As a tariff that is not in use.
            "volume": _record("0C14", meter.volume_at(when) * 100),
            "power": _record("0B2D", round(meter.power * 10)),
            "flow": _record("0B3B", round(meter.flow * 1000)),
            "forward": _record("0A5A", round(meter.flow_temperature * 10)),
            "return": _record("0A5E", round(meter.return_temperature * 10)),
            "id": _record("0C78", meter.id),
            "flags": _record("02FD17", meter.flags),
            "json": f'{{"E":"{energy / 1000:.3f}","U":"MWh","ID":{meter.id}}}'.encode(),
        }

    def _set_clock(self, **parts):
        clock = self.meter.clock_at(_now())
        self.meter.clock_offset += clock.replace(**parts) - clock

    def _set_time(self, value):
        self._set_clock(hour=value[0], minute=value[1])

    def _set_date(self, value):
        self._set_clock(year=2000 + value[0], month=value[1], day=value[2])

    def _shift_clock(self, value):
        self.meter.clock_offset += timedelta(minutes=_signed(value))

    def _set_daily_maximum(self, value):
        self.daily_maximum = value[0]


class CMi4130(_Module):
    """In an Itron CF Echo II."""

    FORMATS: ClassVar = {
        0x0F: "energy volume power flow forward return id flags",
        0x10: "energy id flags",
        0x11: "json",
        0x12: "energy volume id flags time midnight",
        0x13: "energy volume packed_values packed_id time",
        0x14: "energy cooling volume flow forward return id flags",
    }
    SCHEDULED = (0x12, 0x13)
    COMMANDS = _SHARED_COMMANDS | {
        0x13: (4, "_shift_clock"),
        0x17: (2, "_set_utc_offset"),
        0x22: (2, "_reboot"),
    }

    def __init__(self, dev_eui="94193A0109000001", name="annex", message_format=0x0F, meter=None):
        super().__init__(dev_eui, name, message_format, meter or HeatMeter(id=87654321))
        self.utc_offset = 0  # minutes
        self.reboots = 0

    def _payloads(self, fields):
        return [self._telegram(self.format, fields)]

    def _time(self, when):
        return super()._time(when - timedelta(minutes=self.utc_offset))

    def _fields(self, when):
        meter, void = self.meter, not self.meter.reachable
        energy = int(meter.energy_at(when))
        power, flow = round(meter.power * 10), round(meter.flow * 1000)
        forward, back = round(meter.flow_temperature * 100), round(meter.return_temperature * 100)
        packed = int.from_bytes(struct.pack("<4h", forward, back, flow, power), "little")
        json_energy, json_id = ("null", "null") if void else (energy, meter.id)
        return {
            "energy": _record("0406", energy, void),
            "midnight": self._midnight("0406", when, void),
            "cooling": _record("0486FF02", meter.cooling_energy, void),
            "volume": _record("0414", meter.volume_at(when) * 100, void),
            "power": _record("022D", power, void),
            "flow": _record("023B", flow, void),
            "forward": _record("0259", forward, void),
            "return": _record("025D", back, void),
            "id": _record("0C78", meter.id, void),
            "flags": _record("02FD17", meter.flags, void),
            "packed_values": _record("07FFA053", packed, void),  # In 100 W and in litres an hour.
            "packed_id": _record("06FF21", meter.id << 16 | meter.flags, void),
            "json": f'{{"E":{json_energy},"U":"kWh","ID":{json_id}}}'.encode(),
        }

    def _shift_clock(self, value):
        self.meter.clock_offset += timedelta(seconds=_signed(value))

    def _set_utc_offset(self, value):
        self.utc_offset = _signed(value)

    def _reboot(self, value):
        if value == b"\x9e\x75":
            self.reboots += 1
            self.frame_counter = 0
