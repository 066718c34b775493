"""A line that damages bytes, for testing what is built on it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cortexity.base._checks import check_range
from cortexity.link._transport import Transport


@dataclass(frozen=True, kw_only=True)
class LineFaults:
    """Damage for `connect` to do to the line, in each direction.

    Parameters
    ----------
    corrupt, drop : float
        The chance, from 0 to 1, that a byte is changed, and that it is dropped.
    seed : int
        The same seed gives the same damage.
    """

    corrupt: float = 0.0
    drop: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        check_range("corrupt", self.corrupt, 0.0, 1.0)
        check_range("drop", self.drop, 0.0, 1.0)
        check_range("the seed", self.seed, 0, 2**63)


class FaultyTransport(Transport):
    def __init__(self, transport: Transport, faults: LineFaults) -> None:
        self._transport, self._faults = transport, faults
        self._incoming, self._outgoing = np.random.default_rng(faults.seed).spawn(2)
        self.in_real_time, self.waits_for_host = transport.in_real_time, transport.waits_for_host
        self.can_reopen, self.bytes_a_second = transport.can_reopen, transport.bytes_a_second
        self.notices, self.frame_bytes = transport.notices, transport.frame_bytes
        self.not_eeg, self.synthetic = transport.not_eeg, transport.synthetic

    def reopen(self) -> Iterator[Transport]:
        return (FaultyTransport(found, self._faults) for found in self._transport.reopen())

    def _damage(self, data: bytes, random: np.random.Generator) -> bytes:
        # The same draws for each byte, however the bytes are cut into reads.
        changes, drops, masks = random.random((len(data), 3)).T
        flips = (changes < self._faults.corrupt) * (1 + masks * 255).astype(np.uint8)
        return bytes((np.frombuffer(data, np.uint8) ^ flips)[drops >= self._faults.drop])

    def read(self) -> bytes:
        return self._damage(self._transport.read(), self._incoming)

    def write(self, data: bytes) -> None:
        self._transport.write(self._damage(data, self._outgoing))

    def close(self) -> None:
        self._transport.close()
