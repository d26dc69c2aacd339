"""Radio receivers: USB sticks, and telegrams that arrive as text."""
