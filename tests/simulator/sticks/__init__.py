"""Simulated radio sticks. `STICKS[kind](line)` answers on that line until it is dropped."""

from .amber import Amber
from .cul import Cul
from .imst import Im871a, Iu891a
from .rc1180 import Rc1180

STICKS = {"im871a": Im871a, "iu891a": Iu891a, "amb8465": Amber, "cul": Cul, "rc1180": Rc1180}
