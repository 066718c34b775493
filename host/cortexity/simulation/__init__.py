"""The firmware core without hardware: the virtual device and the signals that it samples."""
