"""Repair flows of wired meters."""

from ..fixes import Fixes

FIXES: Fixes = {}
