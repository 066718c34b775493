"""From a recording of any length to batches of filtered windows, flagged as a device flags them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cortexity.base._checks import check_range
from cortexity.files._recording import MICROVOLT
from cortexity.files._source import Source
from cortexity.link._plan import FLAT_S, corner_notice, settling_s, with_hum_folded
from cortexity.measures._flags import Troubles, window_flags
from cortexity.native import ffi, lib
from cortexity.reference._arguments import MIN_SAMPLES, Floats
from cortexity.reference._filters import NOTCH_WIDTH_HZ, design
from cortexity.settings._settings import Settings

MAX_WINDOW = 2**22
_BATCH_VALUES = 2**20
_FOREVER = 2**62  # samples
FILTERS = {"highpass": "high-pass", "lowpass": "low-pass", "notch": "notch"}


@dataclass(frozen=True, kw_only=True)
class Framing:
    """As in `Settings`, but free of a device's limits."""

    window: int
    hop: int
    highpass: float = Settings.highpass
    lowpass: float = Settings.lowpass
    notch: float = Settings.notch
    artefact_uv: float = Settings.artefact_uv
    clip_tolerance: float = 0.0  # the share of a window that may clip without its being flagged

    def __post_init__(self) -> None:
        check_range("window", self.window, MIN_SAMPLES, MAX_WINDOW, "samples")
        check_range("hop", self.hop, 1, 2**32 - 1, "samples")
        for name in FILTERS:
            check_range(name, getattr(self, name), 0.0, 1e9, "Hz")
        check_range("artefact_uv", self.artefact_uv, 0.0, 1e300, "µV")
        check_range("clip_tolerance", self.clip_tolerance, 0.0, 1.0)

    def corners(self, rate: float) -> tuple[dict[str, float], list[str]]:
        """The filters that `rate` allows, and a notice of each that it does not."""
        notices: list[str] = []
        wanted = self.highpass, *with_hum_folded(self.lowpass, self.notch, rate, notices)
        corners = {}
        for (name, title), hertz in zip(FILTERS.items(), wanted, strict=True):
            reach = max(hertz, NOTCH_WIDTH_HZ) if hertz and name == "notch" else hertz
            fits = 100 * reach <= lib.CX_MAX_CORNER_PERCENT * rate
            corners[name] = hertz if fits else 0.0
            if not fits:
                notices.append(corner_notice(title, hertz, rate))
        return corners, notices

    def count(self, samples: int) -> int:
        """Of the windows in so many samples."""
        return max((samples - self.window) // self.hop + 1, 0)


class Batch(NamedTuple):
    starts: NDArray[np.int64]  # each window's first sample
    samples: Floats  # channels × windows × samples; read-only, since windows overlap
    flags: NDArray[np.uint8]  # channels × windows, the bits of `Flag`
    clipped: NDArray[np.bool_]  # channels × windows: whether any sample is, even if tolerated


def _filters_for(source: Source, framing: Framing, channels: int) -> object:
    corners, _ = framing.corners(source.rate)
    pull, *terms = design(source.rate, **corners)
    fields = {"pull": pull, "lowpass": terms[:5], "notch": terms[5:]}
    return ffi.new("cx_host_filter[]", [fields] * channels)


def _troubles_for(source: Source, framing: Framing, row: int) -> Troubles:
    corners, _ = framing.corners(source.rate)
    low, high = source.limits[row] or (-math.inf, math.inf)
    slack = (source.steps[row] or 0.0) / 2  # a rail's value may have been rounded
    settle_s = settling_s(corners["highpass"], corners["lowpass"] + corners["notch"] > 0)
    return Troubles(
        low=low + slack,
        high=high - slack,
        artefact=framing.artefact_uv if source.units[row] == MICROVOLT else 0,
        settle=math.ceil(min(settle_s * source.rate, _FOREVER)),
        flat_run=max(min(round(FLAT_S * source.rate), framing.window), 2),
    )


def filtered_blocks(
    source: Source, framing: Framing, rows: Sequence[int]
) -> Iterator[tuple[Floats, NDArray[np.uint8]]]:
    """Consecutive filtered samples of the channels at `rows`, and the flags of each sample."""
    filters = _filters_for(source, framing, len(rows))
    troubles = [_troubles_for(source, framing, row) for row in rows]
    takes_all = list(rows) == list(range(len(source.channels)))
    for block in source.blocks():
        if not (count := block.shape[1]):
            continue
        raw = np.ascontiguousarray(block if takes_all else block[list(rows)], np.float64)
        samples = np.empty_like(raw)
        buffers = [ffi.from_buffer("double[]", values) for values in (raw, samples)]
        lib.cx_host_filter_run(filters, len(rows), buffers[0], count, buffers[1])
        yield samples, np.array(list(map(Troubles.marks, troubles, raw, samples)))


def batches(source: Source, framing: Framing, rows: Sequence[int]) -> Iterator[Batch]:
    """Every whole window in order. How they are grouped does not depend on the source's blocks."""
    window, hop = framing.window, framing.hop
    size = max(_BATCH_VALUES // (len(rows) * max(window, hop)), 1)
    clip_most = math.floor(framing.clip_tolerance * window)
    span = (size - 1) * hop + window
    blocks = filtered_blocks(source, framing, rows)
    samples, flags = np.empty((len(rows), 0)), np.empty((len(rows), 0), np.uint8)
    start = 0  # of the next window
    end = 0  # of what has been read
    while True:
        parts = [(samples, flags)]
        while end < start + span and (block := next(blocks, None)):
            skipped = max(start - end, 0)
            end += block[0].shape[1]
            if end > start:
                parts.append((block[0][:, skipped:], block[1][:, skipped:]))
        if len(parts) > 1:
            samples = np.concatenate([part[0] for part in parts], axis=1)
            flags = np.concatenate([part[1] for part in parts], axis=1)
        del parts
        count = min(framing.count(end - start), size)
        if not count:
            return
        chosen = np.s_[:, : count * hop : hop]
        yield Batch(
            start + hop * np.arange(count, dtype=np.int64),
            sliding_window_view(samples, window, axis=1)[chosen],
            *window_flags(sliding_window_view(flags, window, axis=1)[chosen], clip_most),
        )
        start += count * hop
        samples, flags = samples[:, count * hop :], flags[:, count * hop :]
