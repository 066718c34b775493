"""A module for each measure that a device takes, with its descriptor as MEASURE."""
