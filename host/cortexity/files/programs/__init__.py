"""What known programs export as text, read by what its header says."""
