"""Text files of numbers."""
