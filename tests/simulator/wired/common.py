"""Everyday meters of no particular make. Their values are attributes, in the units named."""

from math import inf

from .meter import Meter
from .records import bcd, current, date, integer, now


class WaterMeter(Meter):
    def __init__(self, id="20000001", maker="ABC", *, volume=123.456, flow=0.25, **options):
        super().__init__(id, maker, **{"medium": 7, **options})
        self.volume, self.flow = volume, flow  # m³, m³/h
        self.records = [
            lambda: bcd("0C 13", current(self.volume) * 1000),
            lambda: integer("02 3B", current(self.flow) * 1000),
            date("42 6C", 2025, 12, 31),
            bcd("4C 13", 98_765),
        ]


class HeatMeter(Meter):
    def __init__(self, id="30000001", maker="ABC", *, energy=8765, volume=432.1, **options):
        super().__init__(id, maker, **{"medium": 4, **options})
        self.energy, self.volume = energy, volume  # kWh, m³
        self.power, self.flow = 4200, 0.12  # W, m³/h
        self.flow_temperature, self.return_temperature = 68.5, 38.4
        self.records = [
            lambda: integer("04 06", current(self.energy)),
            lambda: integer("04 14", current(self.volume) * 100),
            lambda: integer("04 2B", current(self.power)),
            lambda: integer("04 3B", current(self.flow) * 1000),
            lambda: integer("02 5A", current(self.flow_temperature) * 10),
            lambda: integer("02 5E", current(self.return_temperature) * 10),
            date("42 6C", 2025, 12, 31),
            integer("44 06", 6543),
        ]


class OpticalHeatMeter(HeatMeter):
    """Behind an optical head. It sleeps until it is woken, and cannot be selected by its id.

    One that does not `take_greeting` falls asleep on SND_NKE.
    """

    LISTENS_FOR = 4

    def __init__(self, id="30000002", *, wakes_after=2.1, takes_greeting=True, **options):
        super().__init__(id, **options)
        self.wakes_after, self.takes_greeting = wakes_after, takes_greeting
        self._flicker_from = self._flicker_until = self._awake_until = -inf

    def see_flicker(self, seconds):
        if now() > self._flicker_until:
            self._flicker_from = self._flicker_until = now()
        self._flicker_until += seconds
        if self._flicker_until - self._flicker_from >= self.wakes_after:
            self._awake_until = self._flicker_until + self.LISTENS_FOR
            self._restart()

    def hear(self, control, address, ci=None, data=b""):
        if not self._flicker_until < now() < self._awake_until or address == 0xFD:
            return None
        if control == 0x40 and not self.takes_greeting:
            self._awake_until = -inf
            return None
        self._awake_until = now() + self.LISTENS_FOR
        return super().hear(control, address, ci, data)


class HeatCostAllocator(Meter):
    def __init__(self, id="40000001", maker="ABC", *, units=321, **options):
        super().__init__(id, maker, **{"medium": 8, **options})
        self.units = units
        self.records = [
            lambda: bcd("0B 6E", current(self.units)),
            date("42 6C", 2025, 12, 31),
            bcd("4B 6E", 1234),
        ]


class RoomSensor(Meter):
    def __init__(self, id="50000001", maker="ABC", *, temperature=21.5, humidity=45, **options):
        super().__init__(id, maker, **{"medium": 0x1B, **options})
        self.temperature, self.humidity = temperature, humidity
        self.records = [
            lambda: integer("02 65", current(self.temperature) * 100),
            lambda: integer("02 FB 1A", current(self.humidity) * 10),
        ]
