"""Thin adapters to the libraries that read the formats of their own field."""
