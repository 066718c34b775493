"""Where a device can be reached, by the name of its source."""
