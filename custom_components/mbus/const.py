"""Names that are stored in config entries, so they never change."""

from typing import Final

DOMAIN: Final = "mbus"

# Of a connection:
CONF_LINK: Final = "link"
CONF_BAUD: Final = "baud"

# Of a meter:
CONF_IDENTITY: Final = "identity"  # The base of its unique ids. It outlives a replacement.
CONF_REPLACEMENTS: Final = "replacements"
CONF_KEY: Final = "key"
CONF_MEDIUM: Final = "medium"  # A medium byte, where the owner has corrected the meter's.
CONF_PULSES: Final = "pulses"  # What one pulse stands for, by the key of its counter.
