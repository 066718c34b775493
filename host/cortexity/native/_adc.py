"""The C drivers of ADC chips, over a bus that is written in Python."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from cortexity.native import SIGNALS, ffi, lib
from cortexity.native._core import Core

CHIPS = ("ads1299", "ads1115", "mcp3208")
_DRIVERS = {chip: ffi.new("cx_adc_driver *", getattr(lib, f"cx_{chip}")) for chip in CHIPS}
INTERNAL = "internal"
_FRONT_END_GAIN = 2000


@dataclass(frozen=True, kw_only=True)
class Adc:
    """An ADC and its options; see cx_adc_options. Those left as None suit the chip."""

    chip: str = "ads1299"
    inputs: int | None = None
    gain: int | None = None
    reference_mv: int = 3300
    lead_off_na: int | None = None
    signal: str = "electrodes"
    differential: bool = False
    srb2: bool = False
    fixed_bias: bool = False

    def __post_init__(self) -> None:
        if self.signal not in SIGNALS:
            raise ValueError(f"the signal is {self.signal!r}, but must be: {', '.join(SIGNALS)}")
        if any(not 0 <= value < 2**32 for value in self.options.values()):
            raise ValueError(f"the ADC's options must be 0 to {2**32 - 1}: {self.options}")
        options, described = ffi.new("cx_adc_options *", self.options), ffi.new("cx_input *")
        if self.chip == INTERNAL:
            refusal = lib.cx_adc_describe_front_end(options, 12, self.reference_mv, described)
        else:
            refusal = self.driver.describe(options, ffi.new("cx_board *"), described)
        if refusal:
            raise ValueError(f"the ADC's options are refused: {ffi.string(refusal).decode()}")

    @property
    def options(self) -> dict[str, int]:
        def choose(given: int | None, for_ads1299: int, for_others: int) -> int:
            usual = for_ads1299 if self.chip == "ads1299" else for_others
            return usual if given is None else given

        return {
            "inputs": choose(self.inputs, 8, 1),
            "gain": choose(self.gain, 24, _FRONT_END_GAIN),
            "reference_mv": self.reference_mv,
            "lead_off_na": choose(self.lead_off_na, 6, 0),
            "signal": SIGNALS[self.signal],
            "differential": int(self.differential),
            "srb2": int(self.srb2),
            "fixed_bias": int(self.fixed_bias),
        }

    @property
    def driver(self) -> Any:
        if self.chip not in CHIPS:
            raise ValueError(f"the ADC is {self.chip!r}, but must be one of: {', '.join(CHIPS)}")
        return _DRIVERS[self.chip]


class Bus(Protocol):
    """A transfer that fails raises OSError."""

    def spi(self, chip: int, data: bytes) -> bytes: ...

    def set_spi_hz(self, hertz: int) -> None: ...

    def i2c_write(self, address: int, data: bytes) -> None: ...

    def i2c_read(self, address: int, size: int) -> bytes: ...

    def wait_us(self, us: int) -> None: ...

    def now_us(self) -> int: ...

    def marker(self) -> bool: ...


def _guarded(context: Any, action: Callable[[Bus], object]) -> bool:
    """No exception can cross the C, so one that is no bus error is kept for afterwards."""
    core: SampledCore = ffi.from_handle(context)
    try:
        action(core.bus)
    except OSError:
        return False
    except BaseException as error:
        core.escaped = error
        return False
    return True


def _fill(target: Any, size: int, data: bytes) -> None:
    ffi.buffer(target, size)[:] = data


def _spi(context: Any, chip: int, data: Any, size: int) -> bool:
    return _guarded(
        context, lambda bus: _fill(data, size, bus.spi(chip, ffi.buffer(data, size)[:]))
    )


def _i2c(context: Any, address: int, reads: bool, data: Any, size: int) -> bool:
    if reads:
        return _guarded(context, lambda bus: _fill(data, size, bus.i2c_read(address, size)))
    return _guarded(context, lambda bus: bus.i2c_write(address, ffi.buffer(data, size)[:]))


def _wait_us(context: Any, us: int) -> None:
    _guarded(context, lambda bus: bus.wait_us(us))


def _set_spi_hz(context: Any, hertz: int) -> None:
    _guarded(context, lambda bus: bus.set_spi_hz(hertz))


def _now_us(context: Any) -> int:
    return int(ffi.from_handle(context).bus.now_us() % 2**32)


def _marker(context: Any) -> bool:
    levels: list[bool] = []
    return _guarded(context, lambda bus: levels.append(bus.marker())) and levels[0]


for _function in (_spi, _i2c, _wait_us, _now_us, _marker, _set_spi_hz):
    ffi.def_extern(name=f"python{_function.__name__}")(_function)


class SampledCore(Core):
    """The core with cx_sampler in front of it."""

    def __init__(self, name: str, adc: Adc, bus: Bus, flags: int, serial: bytes = b"") -> None:
        super().__init__(name, (), (), flags)
        self.bus = bus
        self.escaped: BaseException | None = None
        self._handle = ffi.new_handle(self)
        self._decimators = ffi.new("cx_decimator[]", lib.CX_ADC_MAX_INPUTS)
        calls = (
            lib.python_spi,
            lib.python_i2c,
            lib.python_wait_us,
            lib.python_now_us,
            lib.python_marker,
            lib.python_set_spi_hz,
        )
        fields = {"driver": adc.driver, "bus": (self._handle, *calls), "options": adc.options}
        self._sampler = ffi.new(
            "cx_sampler *", {"adc": fields, "core": self._core, "decimators": self._decimators}
        )
        self._board.serial = list(serial[-lib.CX_SERIAL_SIZE :])
        lib.cx_sampler_describe(self._sampler, self._board)

    @property
    def is_paced(self) -> bool:
        """Whether it is sampling by `tick`, and not by `ready`."""
        return bool(self._sampler.running and not self._sampler.adc.driver.own_rate)

    def step(self, now_us: int) -> int:
        return self._checked(lib.cx_sampler_step(self._sampler, now_us))

    def ready(self, edge_us: int) -> None:
        lib.cx_sampler_ready(self._sampler, edge_us % 2**32)
        self._checked(0)

    def tick(self) -> int:
        """Reads the ADC if that is due. Returns the µs until the next time."""
        due_us = self._checked(lib.cx_sampler_tick(self._sampler))
        return max((due_us - self.bus.now_us() + 2**31) % 2**32 - 2**31, 0)

    def _checked(self, result: int) -> int:
        if error := self.escaped:
            self.escaped = None
            raise error
        return result
