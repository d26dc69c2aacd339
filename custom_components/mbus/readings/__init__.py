"""From a record to a sensor."""
