"""What lies outside an ADS1299's analogue pins: a person, the leads and the input capacitors."""

import functools
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

_LEAK_KOHM = 1e6  # of the chip's inputs, and all that an open lead has


def _wander_uv(seconds: float) -> float:
    """As one owner saw it: down to -67 mV within seconds, and then 1.2 mV to and fro."""
    return -67_000 * (1 - math.exp(-seconds / 5)) + 1200 * math.sin(seconds)


@dataclass(kw_only=True)
class Body:
    """Impedances are those of whole leads, with their resistors. Inputs are numbered from 0."""

    reference_on: Literal["srb1", "srb2", "pairs"] = "srb1"
    leads_kohm: Sequence[float] = (0.0,) * 8
    reference_kohm: float = 0.0
    input_nf: float = 0.0  # from each input to the reference
    open_leads: Callable[[int], Collection[int]] = lambda _: ()  # at a conversion
    reference_loose_from_s: float = math.inf
    bias_is_open: bool = False

    def drift_uv(self, seconds: float) -> float:
        """What a floating reference adds to every channel."""
        loose_s = seconds - self.reference_loose_from_s
        return _wander_uv(loose_s) if loose_s > 0 else 0.0

    def transfer_kohm(self, hertz: float, conversion: int) -> NDArray[np.complex128]:
        """[i, j] is the voltage from input i to the reference, for a current into input j."""
        open_leads = self.open_leads(conversion)
        leads = [_LEAK_KOHM if i in open_leads else z for i, z in enumerate(self.leads_kohm)]
        return _solve(hertz, (*leads, self.reference_kohm), self.input_nf)


@functools.lru_cache
def _solve(hertz: float, leads_kohm: tuple[float, ...], input_nf: float) -> NDArray[np.complex128]:
    """Nodal analysis. The last node is the reference, and the bias drive grounds the body."""
    n = len(leads_kohm) - 1
    across = np.c_[np.eye(n), -np.ones(n)]
    capacitors = 2j * math.pi * hertz * input_nf * 1e-6 * across.T @ across
    admittance = np.diag(1 / np.maximum(leads_kohm, 1e-9)) + capacitors
    return np.asarray(across @ np.linalg.inv(admittance)[:, :n], np.complex128)
