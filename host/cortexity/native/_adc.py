"""The C drivers of ADC chips, over a bus that is written in Python."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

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

    def spi(self, chip: int, data: bytes, hertz: int) -> bytes: ...

    def i2c_write(self, address: int, data: bytes) -> None: ...

    def i2c_read(self, address: int, size: int) -> bytes: ...

    def wait_us(self, us: int) -> None: ...

    def now_us(self) -> int: ...

    def marker(self) -> bool: ...


class Conversion(NamedTuple):
    fault: int  # a cx_end
    counts: Sequence[int] = ()
    lead_off: int = 0


class Driver(Protocol):
    """The functions of a cx_adc_driver, for one that is written in Python."""

    @property
    def ids(self) -> list[int]: ...

    def start(self, used: int, signal: int) -> int: ...

    def read(self) -> Conversion: ...

    def stop(self) -> None: ...


class _Caller:
    """Calls C that calls back. No exception can cross the C, so it is kept for afterwards."""

    def _attach(self, bus: Bus, first_chip: int = 0) -> tuple[Any, ...]:
        """Gives the cx_bus."""
        self.bus, self.first_chip = bus, first_chip
        self.spi_hz = 0  # as its driver last set it
        self.stopped_clock_us: int | None = None
        self.escaped: BaseException | None = None
        self._handle = ffi.new_handle(self)
        return self._handle, *(getattr(lib, f"python{call.__name__}") for call in _BUS_CALLS)

    def _checked(self, result: int) -> int:
        if error := self.escaped:
            self.escaped = None
            raise error
        return result


def _guarded(context: Any, action: Callable[[Any], object]) -> bool:
    caller: _Caller = ffi.from_handle(context)
    try:
        action(caller)
    except OSError:
        return False
    except BaseException as error:
        caller.escaped = error
        return False
    return True


def _fill(target: Any, size: int, data: bytes) -> None:
    ffi.buffer(target, size)[:] = data


def _spi(context: Any, chip: int, data: Any, size: int) -> bool:
    def exchange(caller: _Caller) -> None:
        sent = ffi.buffer(data, size)[:]
        _fill(data, size, caller.bus.spi(caller.first_chip + chip, sent, caller.spi_hz))

    return _guarded(context, exchange)


def _i2c(context: Any, address: int, reads: bool, data: Any, size: int) -> bool:
    if reads:
        return _guarded(context, lambda c: _fill(data, size, c.bus.i2c_read(address, size)))
    return _guarded(context, lambda c: c.bus.i2c_write(address, ffi.buffer(data, size)[:]))


def _wait_us(context: Any, us: int) -> None:
    _guarded(context, lambda caller: caller.bus.wait_us(us))


def _now_us(context: Any) -> int:
    caller: _Caller = ffi.from_handle(context)
    return (caller.stopped_clock_us or caller.bus.now_us()) % 2**32


def _marker(context: Any) -> bool:
    levels: list[bool] = []
    return _guarded(context, lambda caller: levels.append(caller.bus.marker())) and levels[0]


def _set_spi_hz(context: Any, hertz: int) -> None:
    ffi.from_handle(context).spi_hz = hertz


def _start(adc: Any) -> int:
    faults: list[int] = []
    _guarded(adc.bus.context, lambda core: faults.append(core.driver.start(adc.used, adc.signal)))
    adc.findings.ids = ffi.from_handle(adc.bus.context).driver.ids
    return faults[0] if faults else int(lib.CX_END_NO_BUS)


def _read(adc: Any, counts: Any, lead_off: Any) -> int:
    reading: Conversion = ffi.from_handle(adc.bus.context).driver.read()
    counts[0 : len(reading.counts)], lead_off[0] = reading.counts, reading.lead_off
    return reading.fault


def _stop(adc: Any) -> None:
    _guarded(adc.bus.context, lambda core: core.driver.stop())


_BUS_CALLS = (_spi, _i2c, _wait_us, _now_us, _marker, _set_spi_hz)
for _function in (*_BUS_CALLS, _start, _read, _stop):
    ffi.def_extern(name=f"python{_function.__name__}")(_function)


class Chip(_Caller):
    """One chip of a bus with its C driver, and no sampler."""

    def __init__(self, adc: Adc, bus: Bus, number: int) -> None:
        self._findings = ffi.new("cx_adc_findings *")
        fields = {"driver": adc.driver, "bus": self._attach(bus, number), "options": adc.options}
        self._adc = ffi.new("cx_adc *", fields | {"findings": self._findings})

    @property
    def id(self) -> int:
        return int(self._findings.ids[0])

    def start(self, used: int, signal: int) -> int:
        self._adc.used, self._adc.signal = used, signal
        return self._checked(self._adc.driver.start(self._adc))

    def read(self) -> Conversion:
        counts, lead_off = ffi.new("int32_t[]", self._adc.options.inputs), ffi.new("uint32_t *")
        fault = self._checked(self._adc.driver.read(self._adc, counts, lead_off))
        return Conversion(fault, list(counts), lead_off[0])

    def stop(self) -> None:
        self._adc.driver.stop(self._adc)
        self._checked(0)


class SampledCore(Core, _Caller):
    """The core with cx_sampler in front of it. `driver` starts and reads in place of the ADC's."""

    def __init__(
        self,
        name: str,
        adc: Adc,
        bus: Bus,
        flags: int,
        serial: bytes = b"",
        driver: Driver | None = None,
    ) -> None:
        super().__init__(name, (), (), flags)
        self.driver = driver
        self._c_driver = ffi.new("cx_adc_driver *", adc.driver[0])
        if driver:
            own = self._c_driver
            own.start, own.read, own.stop = lib.python_start, lib.python_read, lib.python_stop
        self._decimators = ffi.new("cx_decimator[]", lib.CX_ADC_MAX_INPUTS)
        fields = {"driver": self._c_driver, "bus": self._attach(bus), "options": adc.options}
        self.spi_hz = adc.driver.spi_hz
        self._sampler = ffi.new(
            "cx_sampler *", {"adc": fields, "core": self._core, "decimators": self._decimators}
        )
        self._sampler.reference = self._reference = ffi.new("cx_reference *")
        self._board.serial = list(serial[-lib.CX_SERIAL_SIZE :])
        lib.cx_sampler_describe(self._sampler, self._board)

    @property
    def is_paced(self) -> bool:
        """Whether it is sampling by `tick`, and not by `ready`."""
        return bool(self._sampler.running and not self._sampler.adc.driver.own_rate)

    def step(self, now_us: int) -> int:
        return self._checked(lib.cx_sampler_step(self._sampler, now_us))

    def ready(self, edge_us: int) -> None:
        # Our own driver has read the row already, and has judged whether that was in time.
        self.stopped_clock_us = edge_us if self.driver else None
        lib.cx_sampler_ready(self._sampler, edge_us % 2**32)
        self.stopped_clock_us = None
        self._checked(0)

    def tick(self) -> int:
        """Reads the ADC if that is due. Returns the µs until the next time."""
        due_us = self._checked(lib.cx_sampler_tick(self._sampler))
        return max((due_us - self.bus.now_us() + 2**31) % 2**32 - 2**31, 0)
