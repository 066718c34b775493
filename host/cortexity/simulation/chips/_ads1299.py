"""Texas Instruments ADS1299, from the data sheet SBAS499C. DAISY_IN is grounded."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from random import Random

from cortexity.simulation.chips._faults import Clock, Faults

_DEFAULTS = bytes([0x3E, 0x96, 0xC0, 0x60, 0, *[0x61] * 8, 0, 0, 0, 0, 0, 0, 0, 0x0F, 0, 0, 0])
_ID, _CONFIG1, _CONFIG2, _CONFIG3, _LOFF, _CH1SET = range(6)
_LOFF_SENSP, _LOFF_STATP, _LOFF_STATN, _MISC1, _MISC2, _CONFIG4 = 0x0F, 0x12, 0x13, 0x15, 0x16, 0x17
_FIXED_BITS = {  # address: mask, value
    _CONFIG1: (0x98, 0x90),
    _CONFIG2: (0xE8, 0xC0),
    _CONFIG3: (0x60, 0x60),
    _LOFF: (0x10, 0),
    _MISC1: (0xDF, 0),
    _MISC2: (0xFF, 0),
    _CONFIG4: (0xF5, 0),
}
_RESET, _START, _STOP, _RDATAC, _SDATAC, _RDATA = 0x06, 0x08, 0x0A, 0x10, 0x11, 0x12
_RREG, _WREG = 0x20, 0x40
_GAINS = (1, 2, 4, 6, 8, 12, 24)
_FRAME_BITS = 216
_REFERENCE_UV = 4.5e6
_REFERENCE_START_US = 150_000


def _spline(t: float) -> float:
    return 0.75 - (t - 1.5) ** 2 if 1 <= t <= 2 else min(t, 3 - t) ** 2 / 2


@dataclass(kw_only=True)
class Errors:
    """What calibration must find, by input. Noise is in µV rms."""

    gains: Sequence[float] = (1.0,) * 8
    offsets_uv: Sequence[float] = (0.0,) * 8
    impedances_kohm: Sequence[float] = (0.0,) * 8
    noise_uv: float = 0.0
    random: Random = field(default_factory=lambda: Random(0))


class Ads1299:
    """`microvolts(conversion, input)` is what the electrodes carry."""

    def __init__(
        self,
        clock: Clock,
        microvolts: Callable[[int, int], float],
        faults: Faults | None = None,
        *,
        clock_hz: float = 2.048e6,
        start_pin: bool = False,
        clocked_by: "Ads1299 | None" = None,
    ) -> None:
        self.faults = faults or Faults()
        self.violations: list[str] = []
        self.errors = Errors()
        self.loose: Callable[[int], Collection[int]] = lambda _: ()
        self.clock_out_since: float | None = None
        self._clock, self._microvolts = clock, microvolts
        self._tclk = 1e6 / clock_hz
        self._start_pin, self._clocked_by = start_pin, clocked_by
        self._first_ready: float | None = None
        self._byte_at = self._deaf_until = self._reference_at = 0.0
        self._command: list[int] = []
        self._bit = 0
        self._latched = (-1, 0)
        self._was_reset = False
        self._reset()

    def _reset(self) -> None:
        self.registers = bytearray(_DEFAULTS)
        self._continuous, self._asked = True, False
        self.clock_out_since = None
        if not self._start_pin:
            self._first_ready = None

    @property
    def is_converting(self) -> bool:
        return self._first_ready is not None

    @property
    def _period(self) -> float:
        return float(2 ** (7 + (self.registers[_CONFIG1] & 7)) * self._tclk)

    def _conversion(self, at: float) -> int:
        """The latest one to have ended."""
        return (
            -1
            if self._first_ready is None
            else math.floor((at - self._first_ready) / self._period + 1e-9)
        )

    def next_edge(self, after: float) -> float:
        """When the processor next sees data-ready fall."""
        number = max(self._conversion(after) + 1, 0)
        while number in self.faults.missed:
            number += 1
        reset_at = math.inf if self.faults.reset_at is None else self.faults.reset_at
        stopped = number >= reset_at and not (self._start_pin or self._was_reset)
        if self._first_ready is None or self.faults.is_silent(number) or stopped:
            return math.inf
        return self._first_ready + number * self._period

    def check_bus(self, mode: int, hertz: float) -> None:
        if mode != 1:
            self.violations.append(f"SPI mode {mode}")
        if 8e6 / hertz < 4 * self._tclk * 0.97:
            self.violations.append("bytes follow too fast to be decoded")

    def select(self) -> None:
        reset_at, now = self.faults.reset_at, self._clock()
        if reset_at is not None and not self._was_reset and self._conversion(now) >= reset_at:
            self._was_reset = True
            self._reset()
        self._command, self._bit, self._asked = [], 0, False

    def deselect(self) -> None:
        if self._clock() - self._byte_at < 4 * self._tclk * 0.97:
            self.violations.append("CS rose too soon after the last clock")

    def exchange(self, byte: int) -> int:
        """Call it when the byte's last clock has passed."""
        now = self._byte_at = self._clock()
        clocked_since = self._clocked_by.clock_out_since if self._clocked_by else 0.0
        if self.faults.absent:
            return 0xFF
        if clocked_since is None or now < max(clocked_since + 2**18 * self._tclk, self._deaf_until):
            if byte not in (0, _SDATAC, _STOP):
                self.violations.append(f"{byte:#04x} came during power-up or reset")
            return 0
        out = self._shift_out(now) if self._continuous or self._asked else 0
        if self._command:
            return self._register_access(byte)
        self._obey(byte, now)
        return out

    def _obey(self, opcode: int, now: float) -> None:
        if self._continuous and opcode not in (0, _SDATAC):
            self.violations.append(f"{opcode:#04x} came without SDATAC")
        elif opcode in (_SDATAC, _RDATAC):
            self._continuous = opcode == _RDATAC
        elif opcode == _RDATA:
            self._asked = True
        elif opcode == _RESET:
            self._reset()
            self._deaf_until = now + 18 * self._tclk
        elif opcode == _START:
            if not self.registers[_CONFIG3] & 0x80 or now < self._reference_at:
                self.violations.append("started before the reference was up")
            self._first_ready = now + 4 * self._period + 9 * self._tclk
        elif opcode == _STOP and not self._start_pin:
            self._first_ready = None
        elif opcode & 0xE0 in (_RREG, _WREG):
            self._command = [opcode]

    def _register_access(self, byte: int) -> int:
        self._command.append(byte)
        opcode, count, *data = self._command
        if not data:
            return 0
        address = (opcode & 0x1F) + len(data) - 1
        if len(data) > count:
            self._command = []
        if address >= len(self.registers):
            self.violations.append(f"there is no register {address:#04x}")
        elif opcode & 0xE0 == _WREG:
            self._write(address, byte)
        else:
            return 0x92 if address == _ID and self.faults.wrong_id else self.registers[address]
        return 0

    def _write(self, address: int, value: int) -> None:
        mask, fixed = _FIXED_BITS.get(address, (0, 0))
        forbidden = (
            value & mask != fixed
            or (address == _CONFIG1 and value & 7 == 7)
            or (address == _CONFIG2 and value & 3 == 2)
            or (_CH1SET <= address < _CH1SET + 8 and value & 0x70 == 0x70)
        )
        if forbidden or address in (_ID, _LOFF_STATP, _LOFF_STATN):
            self.violations.append(f"{value:#04x} cannot be written to {address:#04x}")
            return
        if address == _CONFIG3 and value & ~self.registers[address] & 0x80:
            self._reference_at = self._clock() + _REFERENCE_START_US
        if address == _CONFIG1:
            self.clock_out_since = self._clock() if value & 0x20 else None
        self.registers[address] = value | (address == _CONFIG3)  # BIAS_STAT is the chip's own

    def _code(self, conversion: int, channel: int) -> int:
        setting, config2 = self.registers[_CH1SET + channel], self.registers[_CONFIG2]
        source = setting & 7
        if setting & 0x80 or not self.registers[_CONFIG3] & 0x80 or source not in (0, 1, 5):
            return 0
        if source == 0:
            microvolts = self._microvolts(conversion, channel) + self._excitation(
                conversion, channel
            )
        elif source == 1:
            microvolts = 0.0
        else:
            half_periods = conversion * self._period / self._tclk / 2 ** (20 - (config2 & 1))
            peak = _REFERENCE_UV / 2400 * (2 if config2 & 4 else 1) if config2 & 0x10 else 0.0
            microvolts = peak if int(half_periods) % 2 and config2 & 3 != 3 else -peak
        errors = self.errors
        microvolts = microvolts * errors.gains[channel] + errors.offsets_uv[channel]
        microvolts += errors.random.gauss(0, errors.noise_uv) if errors.noise_uv else 0
        code = round(microvolts * _GAINS[setting >> 4 & 7] * 2**23 / _REFERENCE_UV)
        return min(max(code, -(2**23)), 2**23 - 1)

    def _excitation(self, conversion: int, channel: int) -> float:
        """The lead-off current's square wave across the electrode, through the sinc³ filter."""
        setting = self.registers[_LOFF]
        if setting & 3 != 2 or not self.registers[_LOFF_SENSP] >> channel & 1:
            return 0.0
        peak = (6, 24, 6000, 24000)[setting >> 2 & 3] * self.errors.impedances_kohm[channel]
        # Three running means of one conversion's length are this spline, over a wave of eight.
        return peak * sum(
            _spline(tap / 16) / 16 * (1 if (conversion * 16 - tap) % 128 < 64 else -1)
            for tap in range(48)
        )

    def _frame(self, conversion: int) -> int:
        sensed = self.registers[_LOFF_SENSP] if self.registers[_CONFIG4] & 2 else 0
        frame = 0xC00000 | (sum(1 << channel for channel in self.loose(conversion)) & sensed) << 12
        for channel in range(8):
            frame = frame << 24 | self._code(conversion, channel) % 2**24
        return frame

    def _shift_out(self, now: float) -> int:
        """A conversion that ends in mid-read takes over the register."""
        conversion = self._conversion(now)
        if conversion < 0:
            return 0
        if self._bit == 0 or (self._continuous and conversion != self._latched[0]):
            self._latched = conversion, self._frame(conversion)
        repeats, slip = self.registers[_CONFIG1] & 0x40, self.faults.slips.get(conversion, math.inf)
        out = 0
        for clocked in range(self._bit, self._bit + 8):
            bit = clocked + (clocked >= slip)
            present = bit < _FRAME_BITS or bool(repeats and self._continuous)
            out = out << 1 | (self._latched[1] >> (_FRAME_BITS - 1 - bit % _FRAME_BITS) & present)
        self._bit += 8
        return out
