"""Elvaco's LoRaWAN modules for heat meters."""

from .commands import Control, DownlinkCommand
from .flags import UNREACHABLE
from .modules import FAMILY, MODULES, Format, Module, is_elvaco
from .uplink import UPLINK_PORTS, decode_uplink, is_clock_message, meter_clock

__all__ = [
    "FAMILY",
    "MODULES",
    "UNREACHABLE",
    "UPLINK_PORTS",
    "Control",
    "DownlinkCommand",
    "Format",
    "Module",
    "decode_uplink",
    "is_clock_message",
    "is_elvaco",
    "meter_clock",
]
