"""A pseudo-terminal's name goes to the next one that is opened, even by a test in another process.

A host that looks for its lost device would then talk to that test's.
"""

import os

import pytest

_held = []


def reserve(name):
    """The name stays unused until the test ends, since one end of its terminal is still open."""
    _held.append(os.open(name, os.O_RDONLY | os.O_NOCTTY))


@pytest.fixture(autouse=True)
def free_reserved_names():
    yield
    while _held:
        os.close(_held.pop())
