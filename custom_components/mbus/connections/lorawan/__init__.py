"""Elvaco modules behind a LoRaWAN network server."""
