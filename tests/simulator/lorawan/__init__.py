"""Elvaco's LoRaWAN modules, and the network servers that put them on a broker."""

from .modules import CMi4110, CMi4130, HeatMeter
from .servers import SERVERS, ChirpStack3, ChirpStack4, OldChirpStack3, ThingsStack

__all__ = [
    "SERVERS",
    "CMi4110",
    "CMi4130",
    "ChirpStack3",
    "ChirpStack4",
    "HeatMeter",
    "OldChirpStack3",
    "ThingsStack",
]
