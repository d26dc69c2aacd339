"""EN 13757: bytes in, values out. No I/O and no product names."""
