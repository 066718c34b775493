class LinkError(OSError):
    """The port cannot be opened, or the device behind it does not answer as it should."""


class RefusedError(ValueError):
    """The device refused a command. The message names the limit."""
