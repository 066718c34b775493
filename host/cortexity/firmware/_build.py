"""What is to be built, and the header that tells the C about it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cortexity.base._checks import check_range
from cortexity.firmware._boards import BOARDS, Board
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.measures._descriptors import CHOICES, DETECTOR_MEASURES, mask_of
from cortexity.native import lib
from cortexity.native._adc import Adc
from cortexity.reference._arguments import check_choice

BARE_METAL = [name for name, board in BOARDS.items() if board.runtime == "bare metal"]
TARGETS = [name for name, board in BOARDS.items() if board.runtime != "Linux"]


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
    measures: str | None = None  # names, with commas; None for all that suit the board
    open_radio: bool = False
    store: str | None = None  # "sd" on bare metal, and a folder in MicroPython
    store_mb: float | None = None

    def __post_init__(self) -> None:
        if self.adc.chip not in self.board.adcs:
            raise ValueError(f"{self.target} takes these ADCs: {', '.join(self.board.adcs)}")
        check_range("the number of channels", self.max_channels, 1, lib.CX_MAX_CHANNELS)
        check_range("the window", self.window, lib.CX_MIN_SAMPLES, lib.CX_MAX_WINDOW, "samples")
        for name in self.measures.split(",") if self.measures is not None else []:
            check_choice("a device's measure", name, CHOICES)
        if self.backlog is not None:
            check_range("the backlog", self.backlog, 0, 2**18, "bytes")
        if self.baud is not None:
            check_range("the baud rate", self.baud, 9600, 1_000_000)
        if self.crystal_mhz is not None:
            check_range("the crystal", self.crystal_mhz, 4, 26, "MHz")
        with_crystals = [name for name in BARE_METAL if BOARDS[name].crystal_mhz is not None]
        for option, value, targets in (
            ("--baud", self.baud, BARE_METAL),
            ("--crystal-mhz", self.crystal_mhz, with_crystals),
            ("--arch", self.arch, ["micropython"]),
        ):
            if value is not None and self.target not in targets:
                raise ValueError(f"{option} is only for the target {' or '.join(targets)}")
        if self.open_radio and not self.board.radio:
            raise ValueError(
                f"--open-radio is for a board with a radio, and {self.target} has none"
            )
        self._check_store()

    def _check_store(self) -> None:
        if self.target in BARE_METAL:
            if self.store is not None and not self.board.card_pins:
                raise ValueError(f"{self.target} has no room or no bus for a log")
            if self.store not in (None, "sd") or self.store_mb is not None:
                raise ValueError(f"{self.target} logs to a whole SD card; give just --store sd")
        elif (self.store is None) != (self.store_mb is None):
            raise ValueError("give a folder on the board and a size: --store log --store-mb 0.5")
        elif self.store_mb is not None:
            check_range("--store-mb", self.store_mb, 0.05, 4000.0, "MB")

    @property
    def board(self) -> Board:
        return BOARDS[self.target]

    @property
    def max_channels(self) -> int:
        if self.channels is not None:
            return self.channels
        has_two_chips = self.target not in BARE_METAL and self.adc.options["inputs"] > 8
        return self.board.channels * (2 if has_two_chips else 1)

    @property
    def defines(self) -> list[str]:
        """The compiler's flags that leave measures and tagged blocks out of the core."""
        names = self.board.usual_measures if self.measures is None else self.measures.split(",")
        if names is None:
            return []
        mask = mask_of(names)
        if set(DETECTOR_MEASURES) <= set(names):
            mask |= 1 << lib.CX_MEASURE_ALARM
        no_tags = ["-DCX_BUILT_TAGS=0"] if self.measures is None else []
        return [f"-DCX_BUILT_MEASURES={mask:#x}U", *no_tags]

    @property
    def _payload(self) -> str:
        if not self.board.short_frames:
            return "CX_MAX_PAYLOAD"
        least = "CX_PAYLOAD_FOR(BUILD_CHANNELS)"
        return least if self.measures is None else f"({least} + CX_TAG_ROOM)"

    def write_header(self, folder: Path, pins: dict[str, int | list[int]]) -> None:
        board = self.board
        options = ", ".join(f".{name} = {value}" for name, value in self.adc.options.items())
        lines = {
            "BUILD_NAME": f'"{self.target} {self.adc.chip}"',
            "BUILD_CHANNELS": self.max_channels,
            "BUILD_WINDOW": self.window,
            "BUILD_QUEUE_ROWS": board.queue_rows,
            "BUILD_PAYLOAD": self._payload,
            "BUILD_BACKLOG": board.backlog if self.backlog is None else self.backlog,
            "BUILD_FURTHER": int(board.usual_measures is None),
            "BUILD_LOG": int(self.store is not None),
            "BUILD_BAUD": f"{self.baud or DEFAULT_BAUD}U",
            "BUILD_CRYSTAL_MHZ": f"{self.crystal_mhz or board.crystal_mhz or 0}U",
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
