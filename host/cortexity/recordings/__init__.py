"""Recordings: the .cxr journal, and readers for it, EDF, BDF and plain columns."""
