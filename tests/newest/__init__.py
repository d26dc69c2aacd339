"""Tests on the newest Home Assistant, for which there is no test kit: `scripts/test-newest`."""
