"""The classifier of states, in whole numbers as on a device. docs/states.md explains it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._features import FEATURES, LINE_LENGTH, OCTAVE
from cortexity.reference._resample import Integers

TERMS = tuple("constant" if name == "line_length" else name for name in FEATURES)


def epoch_sums(features: ArrayLike) -> Integers:
    """From ... × windows × FEATURES to ... × TERMS. Sizes are taken less the line length."""
    terms = np.array(features, np.int64)
    terms[..., LINE_LENGTH + 1 :] -= terms[..., LINE_LENGTH, np.newaxis]
    terms[..., LINE_LENGTH] = OCTAVE
    return np.asarray(terms.sum(axis=-2))


def states(sums: Integers, weights: Sequence[Sequence[int]]) -> Integers:
    """The number of the class that wins. `weights` is classes × TERMS."""
    return np.asarray(np.argmax(sums @ np.array(weights, np.int64).T, axis=-1))
