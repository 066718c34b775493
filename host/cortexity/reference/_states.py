"""The classifier of states, in whole numbers as on a device. docs/states.md explains it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._features import FEATURES, INTERFERENCE, LINE_LENGTH, OCTAVE
from cortexity.reference._resample import Integers

TERMS = tuple("constant" if name == "line_length" else name for name in FEATURES)
NO_STATE = -1


def epoch_sums(features: ArrayLike) -> Integers:
    """From ... × windows × features to ... × TERMS. Sizes are taken less the line length.

    Windows with interference are left out. If most are, the sums are all 0.
    """
    values = np.array(features, np.int64)
    terms, is_sound = values[..., :INTERFERENCE], values[..., INTERFERENCE:] == 0
    terms[..., LINE_LENGTH + 1 :] -= terms[..., LINE_LENGTH, np.newaxis]
    terms[..., LINE_LENGTH] = OCTAVE
    is_enough = 2 * is_sound.sum(axis=-2) >= is_sound.shape[-2]
    return np.where(is_enough, terms.sum(axis=-2, where=is_sound), 0)


def states(sums: Integers, weights: Sequence[Sequence[int]]) -> Integers:
    """The number of the class that wins, or NO_STATE. `weights` is classes × TERMS."""
    winners = np.argmax(sums @ np.array(weights, np.int64).T, axis=-1)
    return np.where(sums.any(axis=-1), winners, NO_STATE)
