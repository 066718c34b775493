"""Texas Instruments ADS1299, from the data sheet SBAS499C. DAISY_IN is grounded."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random

from cortexity.simulation.chips._body import Body
from cortexity.simulation.chips._faults import Faults, TimeSource

_DEFAULTS = bytes([0x3E, 0x96, 0xC0, 0x60, 0, *[0x61] * 8, 0, 0, 0, 0, 0, 0, 0, 0x0F, 0, 0, 0])
_ID, _CONFIG1, _CONFIG2, _CONFIG3, _LOFF, _CH1SET = range(6)
_BIAS_SENSP, _BIAS_SENSN, _LOFF_SENSP, _LOFF_SENSN = range(0x0D, 0x11)
_LOFF_STATP, _LOFF_STATN, _MISC1, _MISC2, _CONFIG4 = 0x12, 0x13, 0x15, 0x16, 0x17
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
_SWING_UV = 2.3e6  # of the amplifiers' outputs, to each side of mid-supply
_RAIL_UV = 2.5e6
_REFERENCE_UV = 4.5e6
_REFERENCE_START_US = 150_000


@dataclass(kw_only=True)
class Errors:
    """What calibration must find, by input. Noise is in µV rms."""

    gains: Sequence[float] = (1.0,) * 8
    offsets_uv: Sequence[float] = (0.0,) * 8
    currents: Sequence[float] = (1.0,) * 8  # of the excitation, as a share of what was set
    noise_uv: float = 0.0
    random: Random = field(default_factory=lambda: Random(0))


class Ads1299:
    """`microvolts(conversion, input)` is what the electrodes carry."""

    def __init__(
        self,
        clock: TimeSource,
        microvolts: Callable[[int, int], float],
        faults: Faults | None = None,
        *,
        inputs: int = 8,
        clock_hz: float = 2.048e6,
        start_pin: bool = False,
        clocked_by: "Ads1299 | None" = None,
    ) -> None:
        self.faults = faults or Faults()
        self.violations: list[str] = []
        self.errors = Errors()
        self.body = Body()
        self._inputs, self._frame_bits = inputs, 24 * (inputs + 1)
        self._hertz = 0.0
        self._ids_read = 0
        self.clock_out_since: float | None = None
        self._clock, self._microvolts = clock, microvolts
        self._tclk = 1e6 / clock_hz
        self._start_pin, self._clocked_by = start_pin, clocked_by
        self._first_ready: float | None = None
        self._byte_at = self._deaf_until = self._reference_at = 0.0
        self._command: list[int] = []
        self._bit = 0
        self._has_slipped = False
        self._latched = (-1, 0)
        self._was_reset = False
        self._reset()

    def _reset(self) -> None:
        self.registers = bytearray(_DEFAULTS)
        self.registers[_ID] -= (8 - self._inputs) // 2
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
        self._hertz = hertz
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
        self._has_slipped = False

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
        if self._hertz > self.faults.most_command_hz:
            return out
        if self._command:
            return self._register_access(byte)
        if not self._has_slipped:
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
        if address >= len(self.registers) or _CH1SET + self._inputs <= address < _BIAS_SENSP:
            self.violations.append(f"there is no register {address:#04x}")
        elif opcode & 0xE0 == _WREG:
            self._write(address, byte)
        elif address == _ID:
            self._ids_read += 1
            if self._ids_read > self.faults.blank_ids:
                return 0x92 if self.faults.wrong_id else self.registers[_ID]
        else:
            return self.registers[address]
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

    def _gain(self, channel: int) -> int:
        return _GAINS[self.registers[_CH1SET + channel] >> 4 & 7]

    def _test_signal(self, conversion: int) -> float:
        config2 = self.registers[_CONFIG2]
        half_periods = conversion * self._period / self._tclk / 2 ** (20 - (config2 & 1))
        peak = _REFERENCE_UV / 2400 * (2 if config2 & 4 else 1) if config2 & 0x10 else 0.0
        return peak if int(half_periods) % 2 and config2 & 3 != 3 else -peak

    @property
    def _lead_sign(self) -> int:
        """1 if the electrodes are on the positive pins, and -1 if on the negative."""
        return -1 if self.body.reference_on == "srb2" else 1

    @property
    def _sensed_leads(self) -> int:
        return self.registers[_LOFF_SENSP if self._lead_sign > 0 else _LOFF_SENSN]

    def _has_reference(self, channel: int) -> bool:
        srb1, srb2 = self.registers[_MISC1] & 0x20, self.registers[_CH1SET + channel] & 0x08
        closed = {"srb1": srb1 and not srb2, "srb2": srb2 and not srb1, "pairs": not srb1 | srb2}
        return bool(closed[self.body.reference_on])

    def _excitation(self, conversion: int, channel: int) -> float:
        """The lead-off current's square wave across the leads, through the sinc³ filter."""
        setting, microvolts = self.registers[_LOFF], 0.0
        if setting & 3 != 2:
            return 0.0
        peak_na = (6, 24, 6000, 24000)[setting >> 2 & 3]
        currents = [
            peak_na * self.errors.currents[i] if self._sensed_leads >> i & 1 else 0.0
            for i in range(8)
        ]
        for harmonic in (1, 3, 5, 7):
            angle = math.pi * harmonic / 8
            transfer = self.body.transfer_kohm(harmonic * 1e6 / self._tclk / 2**16, conversion)
            turned = transfer[channel] @ currents * cmath.exp(2j * angle * (conversion - 1.5))
            microvolts += 4 / math.pi / harmonic * (math.sin(angle) / angle) ** 3 * turned.imag
        return microvolts

    def _common_mode(self, open_leads: list[int]) -> float:
        """The body's voltage from mid-supply. The bias drive zeroes the outputs that it senses."""
        if self.body.bias_is_open:
            return self._lead_sign * _RAIL_UV if self._sensed_leads else 0.0
        positive, negative = self.registers[_BIAS_SENSP], self.registers[_BIAS_SENSN]
        railed = sum(1 << lead for lead in open_leads)
        excess = (positive & railed).bit_count() - (negative & railed).bit_count()
        steady = (positive & ~railed).bit_count() + (negative & ~railed).bit_count()
        return -excess * _SWING_UV / max(steady, 1e-9)

    def _electrode(self, conversion: int, channel: int, common_uv: float) -> float:
        """Each output of the amplifier swings half of the difference, and clips at its rail."""
        microvolts = self._microvolts(conversion, channel)
        microvolts += self.body.drift_uv(conversion * self._period / 1e6)
        microvolts = self._lead_sign * microvolts + self._excitation(conversion, channel)
        if self.body.bias_is_open:
            return microvolts  # as one owner saw: all leads read as off, but no channel is railed
        most = max(2 * (_SWING_UV - abs(common_uv)) / self._gain(channel), 0)
        return min(max(microvolts, -most), most)

    def _code(self, conversion: int, channel: int, is_open: bool, common_uv: float) -> int:
        setting = self.registers[_CH1SET + channel]
        source = setting & 7
        if setting & 0x80 or not self.registers[_CONFIG3] & 0x80 or source not in (0, 1, 5):
            return 0
        if source != 0:
            microvolts = self._test_signal(conversion) if source == 5 else 0.0
        elif is_open or not self._has_reference(channel):
            microvolts = _RAIL_UV
        else:
            microvolts = self._electrode(conversion, channel, common_uv)
        errors = self.errors
        microvolts = microvolts * errors.gains[channel] + errors.offsets_uv[channel]
        microvolts += errors.random.gauss(0, errors.noise_uv) if errors.noise_uv else 0
        code = round(microvolts * self._gain(channel) * 2**23 / _REFERENCE_UV)
        return min(max(code, -(2**23)), 2**23 - 1)

    def _status(self, open_leads: list[int], common_uv: float) -> int:
        """The comparators are at the pins, so one whose pin has no lead always reads as off."""
        if not self.registers[_CONFIG4] & 2:
            return 0xC00000
        leads = sum(1 << lead for lead in open_leads)
        if self._lead_sign * common_uv > 0.9 * _RAIL_UV:
            leads = 0xFF
        sides = {"srb1": (leads, 0xFF), "srb2": (0xFF, leads), "pairs": (leads, 0)}
        positive, negative = sides[self.body.reference_on]
        positive &= self.registers[_LOFF_SENSP]
        return 0xC00000 | positive << 12 | (negative & self.registers[_LOFF_SENSN]) << 4

    def _frame(self, conversion: int) -> int:
        """An open lead goes to its rail, unless an alternating current drives it."""
        driven = self._sensed_leads if self.registers[_LOFF] & 3 else 0
        open_leads = [lead for lead in self.body.open_leads(conversion) if not driven >> lead & 1]
        common_uv = self._common_mode(open_leads)
        frame = self._status(open_leads, common_uv)
        for channel in range(self._inputs):
            code = self._code(conversion, channel, channel in open_leads, common_uv)
            frame = frame << 24 | code % 2**24
        return frame

    def _shift_out(self, now: float) -> int:
        """A conversion that ends in mid-read takes over the register."""
        conversion = self._conversion(now)
        if conversion < 0:
            return 0
        if self._bit == 0 or (self._continuous and conversion != self._latched[0]):
            self._latched = conversion, self._frame(conversion)
        repeats = self.registers[_CONFIG1] & 0x40 and not self.faults.never_repeats
        slip = self.faults.slips.get(conversion, math.inf)
        self._has_slipped = self._bit + 8 > slip
        out = 0
        for clocked in range(self._bit, self._bit + 8):
            bit = clocked + (clocked >= slip)
            present = bit < self._frame_bits or bool(repeats and self._continuous)
            out = out << 1 | (
                self._latched[1] >> (self._frame_bits - 1 - bit % self._frame_bits) & present
            )
        self._bit += 8
        return out
