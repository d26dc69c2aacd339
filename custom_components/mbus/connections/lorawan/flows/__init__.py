"""The dialogs of the LoRaWAN link."""
