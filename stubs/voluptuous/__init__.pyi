# Home Assistant puts probatio in voluptuous's place at run time, and is typed for it.
from probatio import *  # noqa: F403
