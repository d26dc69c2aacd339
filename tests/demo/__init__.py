"""A real Home Assistant with simulated meters, for `scripts/demo`, browser tests and checks."""
