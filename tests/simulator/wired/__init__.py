"""A wired M-Bus with meters on it."""

from .bus import Bus
from .cmi1020 import CMi1020
from .common import HeatCostAllocator, HeatMeter, OpticalHeatMeter, RoomSensor, WaterMeter
from .meter import Meter
from .records import bcd, date, integer, rising, text, wave
from .z6 import Z6

__all__ = [
    "Z6",
    "Bus",
    "CMi1020",
    "HeatCostAllocator",
    "HeatMeter",
    "Meter",
    "OpticalHeatMeter",
    "RoomSensor",
    "WaterMeter",
    "bcd",
    "date",
    "integer",
    "rising",
    "text",
    "wave",
]
