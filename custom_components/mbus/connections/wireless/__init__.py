"""A receiver and its meters in Home Assistant."""
