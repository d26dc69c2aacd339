from typing import Any

LorawanHub: Any = None
