"""Builds and flashes the ports in device/ports."""
