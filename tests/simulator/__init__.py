"""Meters, sticks and network servers, built from the manuals without the integration."""
