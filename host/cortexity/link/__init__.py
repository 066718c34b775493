"""The wire protocol's host side: frames, messages, transports and the device client."""
