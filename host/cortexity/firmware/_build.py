"""What is to be built, and the header that tells the C about it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cortexity.base._checks import check_range
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.native import lib
from cortexity.native._adc import CHIPS, INTERNAL, Adc


class Target(NamedTuple):
    channels: int
    queue_rows: int
    adcs: tuple[str, ...]
    payload: str = "CX_MAX_PAYLOAD"
    backlog: int = 16384
    extras: bool = True  # whether memory is set aside for depth and the other measures


_ON_SPI_OR_CHIP = ("ads1299", "mcp3208", INTERNAL)
BARE_METAL = {
    "nrf51": Target(
        channels=2,
        queue_rows=80,
        adcs=_ON_SPI_OR_CHIP,
        payload="CX_PAYLOAD_FOR(BUILD_CHANNELS)",
        backlog=0,
        extras=False,
    ),
    "stm32f405": Target(channels=16, queue_rows=100, adcs=_ON_SPI_OR_CHIP),
}
MICROPYTHON = {
    "pico": Target(channels=8, queue_rows=128, adcs=CHIPS),
    "micropython": Target(channels=8, queue_rows=128, adcs=CHIPS),
}
TARGETS = BARE_METAL | MICROPYTHON


@dataclass(frozen=True, kw_only=True)
class Build:
    """Memory is set aside for `channels` at `window`. A host may trade one for the other."""

    target: str
    adc: Adc = field(default_factory=Adc)
    channels: int | None = None
    window: int = 2000
    backlog: int | None = None
    baud: int | None = None
    crystal_mhz: int | None = None
    arch: str | None = None

    def __post_init__(self) -> None:
        if self.adc.chip not in (adcs := TARGETS[self.target].adcs):
            raise ValueError(f"{self.target} takes these ADCs: {', '.join(adcs)}")
        check_range("the number of channels", self.max_channels, 1, lib.CX_MAX_CHANNELS)
        check_range("the window", self.window, lib.CX_MIN_SAMPLES, lib.CX_MAX_WINDOW, "samples")
        if self.backlog is not None:
            check_range("the backlog", self.backlog, 0, 2**18, "bytes")
        if self.baud is not None:
            check_range("the baud rate", self.baud, 9600, 1_000_000)
        if self.crystal_mhz is not None:
            check_range("the crystal", self.crystal_mhz, 4, 26, "MHz")
        for option, value, targets in (
            ("--baud", self.baud, list(BARE_METAL)),
            ("--crystal-mhz", self.crystal_mhz, ["stm32f405"]),
            ("--arch", self.arch, ["micropython"]),
        ):
            if value is not None and self.target not in targets:
                raise ValueError(f"{option} is only for the target {' or '.join(targets)}")

    @property
    def max_channels(self) -> int:
        if self.channels is not None:
            return self.channels
        usual = TARGETS[self.target].channels
        return max(usual, self.adc.options["inputs"]) if self.target in MICROPYTHON else usual

    def write_header(self, folder: Path, pins: dict[str, int | list[int]]) -> None:
        options = ", ".join(f".{name} = {value}" for name, value in self.adc.options.items())
        lines = {
            "BUILD_NAME": f'"{self.target} {self.adc.chip}"',
            "BUILD_CHANNELS": self.max_channels,
            "BUILD_WINDOW": self.window,
            "BUILD_QUEUE_ROWS": TARGETS[self.target].queue_rows,
            "BUILD_PAYLOAD": TARGETS[self.target].payload,
            "BUILD_BACKLOG": TARGETS[self.target].backlog if self.backlog is None else self.backlog,
            "BUILD_EXTRAS": int(TARGETS[self.target].extras),
            "BUILD_BAUD": f"{self.baud or DEFAULT_BAUD}U",
            "BUILD_CRYSTAL_MHZ": f"{self.crystal_mhz or 0}U",
            "BUILD_DRIVER": f"cx_{self.adc.chip}",
            "BUILD_ADC_OPTIONS": f"{{{options}}}",
        }
        for name, pin in pins.items():
            numbers = f"{pin}U" if isinstance(pin, int) else f"{{{', '.join(map(str, pin))}}}"
            lines[f"PIN_{name.upper()}"] = numbers
        text = "".join(f"#define {name} {value}\n" for name, value in lines.items())
        (folder / "cx_build.h").write_text(text, encoding="utf-8")


class Built(NamedTuple):
    """`files` go onto the board. Sizes are in bytes."""

    files: list[Path]
    sizes: dict[str, int]


def write_compile_flags(folder: Path, flags: list[str]) -> None:
    """For clangd and clang-tidy."""
    (folder / "compile_flags.txt").write_text("\n".join(flags) + "\n", encoding="utf-8")
