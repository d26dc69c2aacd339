"""The dialogs of wireless M-Bus."""
