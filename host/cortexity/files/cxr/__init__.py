"""The .cxr journal, which keeps a device's frames as they came."""
