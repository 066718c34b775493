"""Register-level models of ADC chips, written from their data sheets and not from the drivers.

A model ignores what its chip would ignore, notes each broken rule in `violations`, and misbehaves
as its `Faults` say. A clock is a function that gives microseconds since power-up.
"""
