"""The dialogs of a wired bus."""
