"""Windows over files, studies and detection."""
