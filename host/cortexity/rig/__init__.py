"""Runs a device: monitor, calibrate and doctor."""
