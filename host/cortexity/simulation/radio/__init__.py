"""Bluetooth LE with no adapter, on the virtual controllers of Bumble."""
