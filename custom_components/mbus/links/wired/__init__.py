"""The wired M-Bus master and its scans."""
