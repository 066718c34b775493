"""Windows over files."""
