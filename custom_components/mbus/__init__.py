"""M-Bus for Home Assistant."""
