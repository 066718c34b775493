"""Rows of numbers, from text or from an array, whose columns are signal, time or markers."""
