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
