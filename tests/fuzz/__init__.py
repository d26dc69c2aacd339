"""The mutation fuzzer behind `scripts/fuzz`."""
