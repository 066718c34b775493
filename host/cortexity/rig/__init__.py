"""Follows a stream and proves it against numpy."""
