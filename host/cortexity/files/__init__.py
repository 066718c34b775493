"""Recordings: their readers and writers, a format at a time."""
