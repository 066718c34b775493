"""Microchip MCP3208, from the data sheet DS21298. The start bit may fall anywhere."""

from collections.abc import Callable

from cortexity.simulation.chips._faults import Faults, TimeSource


class Mcp3208:
    """`volts(time_us, input)` is what the inputs carry."""

    def __init__(
        self,
        clock: TimeSource,
        volts: Callable[[float, int], float],
        faults: Faults | None = None,
        reference: float = 3.3,
    ) -> None:
        self.faults = faults or Faults()
        self.violations: list[str] = []
        self._clock, self._volts, self._reference = clock, volts, reference
        self._conversions = 0
        self.select()

    def check_bus(self, mode: int, hertz: float) -> None:
        if mode not in (0, 3) or hertz > 1e6:
            self.violations.append(f"SPI mode {mode} at {hertz:g} Hz")

    def select(self) -> None:
        self._heard: list[int] = []
        self._answer: list[int] | None = None

    def deselect(self) -> None:
        pass

    def exchange(self, byte: int) -> int:
        out = 0
        for position in range(7, -1, -1):
            out = out << 1 | self._clock_bit(byte >> position & 1)
        return out

    def _clock_bit(self, bit: int) -> int:
        """While the output floats, a pull-up makes it 1."""
        if self._answer is not None:
            return self._answer.pop(0) if self._answer else 0
        if (self._heard or bit) and not self.faults.is_silent(self._conversions):
            self._heard.append(bit)
        if len(self._heard) == 6:  # start, single-ended, three of the input, and the sampling clock
            self._answer = self._convert()
        return 1

    def _convert(self) -> list[int]:
        _, single_ended, *address, _ = self._heard
        number, now = address[0] << 2 | address[1] << 1 | address[2], self._clock()
        volts = self._volts(now, number) - (0 if single_ended else self._volts(now, number ^ 1))
        code = min(max(int(volts / self._reference * 4096), 0), 4095)
        forwards = [code >> position & 1 for position in range(11, -1, -1)]
        bits = [0, *forwards, *forwards[-2::-1]]
        if (slip := self.faults.slips.get(self._conversions)) is not None:
            del bits[slip]
        self._conversions += 1
        return bits
