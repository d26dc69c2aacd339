"""Repair flows of wireless meters."""

from ..fixes import Fixes

FIXES: Fixes = {}
