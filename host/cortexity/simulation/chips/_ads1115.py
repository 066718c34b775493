"""Texas Instruments ADS1115, from the data sheet SBAS444, in single-shot mode against ground."""

import errno
import math
from collections.abc import Callable

from cortexity.simulation.chips._faults import Faults, TimeSource

_ADDRESS = 0x48
_DEFAULTS = (0, 0x8583, 0x8000, 0x7FFF)
_RESULT, _CONFIG = 0, 1
_IDLE, _SINGLE_SHOT, _AGAINST_GROUND = 0x8000, 0x0100, 0x4000
_RANGES = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_RATES = (8, 16, 32, 64, 128, 250, 475, 860)


class Ads1115:
    """`volts(time_us, input)` is what the inputs carry. Its clock is as slow as is allowed."""

    def __init__(
        self, clock: TimeSource, volts: Callable[[float, int], float], faults: Faults | None = None
    ) -> None:
        self.faults = faults or Faults()
        self.violations: list[str] = []
        self._clock, self._volts = clock, volts
        self._conversion = -1
        self._reset()

    def _reset(self) -> None:
        self.registers = list(_DEFAULTS)
        self._pointer = _RESULT
        self._pending: tuple[float, int] | None = None
        self._slip: int | None = None

    def _address(self, address: int) -> None:
        if address != _ADDRESS or self.faults.absent:
            raise OSError(errno.EIO, "no acknowledgement")
        if self._pending and self._clock() >= self._pending[0]:
            self.registers[_RESULT], self._pending = self._pending[1], None
            self.registers[_CONFIG] |= _IDLE
            if self._conversion == self.faults.reset_at:
                self._reset()

    def write(self, address: int, data: bytes) -> None:
        self._address(address)
        if len(data) not in (1, 3) or data[0] > 3 or (data[0] == _RESULT and len(data) == 3):
            self.violations.append(f"{data.hex()} is no write")
            return
        self._pointer = data[0]
        if len(data) == 3 and not self.faults.wrong_id:
            self.registers[self._pointer] = int.from_bytes(data[1:])
            if self._pointer == _CONFIG:
                self._begin(self.registers[_CONFIG])

    def _begin(self, config: int) -> None:
        if ~config & (_IDLE | _SINGLE_SHOT | _AGAINST_GROUND):
            self.violations.append("only single shots against ground are modelled")
        self._conversion += 1
        volts = self._volts(self._clock(), config >> 12 & 3)
        code = min(max(round(volts / _RANGES[config >> 9 & 7] * 2**15), -(2**15)), 2**15 - 1)
        silent = self.faults.is_silent(self._conversion)
        takes = math.inf if silent else 1e6 / (0.9 * _RATES[config >> 5 & 7])
        self._pending = self._clock() + takes, code % 2**16
        self._slip = self.faults.slips.get(self._conversion)
        self.registers[_CONFIG] &= ~_IDLE

    def read(self, address: int, size: int) -> bytes:
        self._address(address)
        bits = f"{self.registers[self._pointer]:016b}"
        if self._pointer == _RESULT and self._slip is not None:
            bits, self._slip = bits[: self._slip] + bits[self._slip + 1 :] + "1", None
        return int(bits, 2).to_bytes(2).ljust(size, b"\xff")[:size]
