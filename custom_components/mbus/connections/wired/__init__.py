"""A wired bus in Home Assistant."""
