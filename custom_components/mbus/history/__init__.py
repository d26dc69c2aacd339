"""A register's way into the energy history."""
