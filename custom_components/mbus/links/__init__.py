"""All I/O: the wired master, the radio receivers and the LoRaWAN servers."""
