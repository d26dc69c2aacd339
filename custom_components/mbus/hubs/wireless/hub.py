from typing import Any

WirelessHub: Any = None
