"""Private: the firmware core. Call set_up first; nothing after it allocates."""

from collections.abc import Callable

BUS_BYTES: bytearray
SPI_HZ: int  # 0 if the ADC is on I2C
SPI_MODE: int
HAS_DATA_READY: bool

def set_up(
    serial: bytes,
    ticks_us: Callable[[], object],
    sleep_us: Callable[[int], None],
    transfer: Callable[[int, bool, int], bool] | None,
    marker: Callable[[], int] | None,
    set_spi_hz: Callable[[int], None] = ...,
    /,
) -> None:
    """transfer(chip or address, reads, n) works on the first n of BUS_BYTES. None is no ADC."""

def step() -> bool:
    """Does a slice of work. Returns False if there is time to sleep."""

def ready(edge_ticks: object, /) -> None:
    """Reads the ADC, whose data-ready fell at that value of ticks_us."""

def receive(byte: int, /) -> bool:
    """Returns False if the byte must be offered again after a step."""

def transmit(buffer: bytearray | memoryview, /) -> int: ...
def trigger() -> bool: ...
def has_just_read() -> bool:
    """Whether the ADC's last reading is under a millisecond old, or it is not running."""

def attach_storage(transfer: Callable[[int, int, bytearray], bool], blocks: int, /) -> None:
    """transfer(read, write or sync, number, block). Only a build with a log has this."""
