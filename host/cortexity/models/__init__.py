"""Fits and scores the depth index and the seizure detector."""
