"""How a file was understood."""

import dataclasses
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, Unpack

import numpy as np

from cortexity.base._channels import Choice
from cortexity.base._lengths import in_words, on_the_clock
from cortexity.base._printable import printable
from cortexity.base._telling import progress, taking_over
from cortexity.files._read import Readable, open_recording
from cortexity.files._recording import GAP, Annotation
from cortexity.files._source import NoRateError, ReadOptions, Source

_MOST_LISTED = 8
_LONGEST_TEXT = 60


class ChannelInfo(NamedTuple):
    """`least` and `greatest` are None if it has no sample. `limits` are where it would clip."""

    label: str
    kind: str
    unit: str
    least: float | None
    greatest: float | None
    limits: tuple[float, float] | None
    missing: int


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _span(ends: tuple[float | None, float | None] | None) -> str:
    return "" if not ends or ends[0] is None else f"{ends[0]:.6g} to {ends[1]:.6g}"


@dataclass(frozen=True, kw_only=True)
class Info:
    """What `info` found. Print it to see it all.

    Attributes
    ----------
    format : str
    start : datetime or None
    rate, measured_rate : float or None
        In Hz, as in `Recording`. Without a rate there are no times, so no gaps or annotations.
    samples : int
        Of each channel, gaps included.
    duration_s : float or None
    synthetic : bool
    channels : list
        Each one's label, kind, unit and range.
    gaps, annotations : list of Annotation
    notices : list of str
        What was left out or had to be assumed.
    """

    format: str
    start: datetime | None
    rate: float | None
    measured_rate: float | None
    samples: int
    duration_s: float | None
    synthetic: bool
    channels: list[ChannelInfo]
    gaps: list[Annotation]
    annotations: list[Annotation]
    notices: list[str]

    def as_dict(self) -> dict[str, Any]:
        """In the types that JSON has."""
        return vars(self) | {
            "start": self.start and self.start.isoformat(),
            "channels": [channel._asdict() for channel in self.channels],
            "gaps": [gap._asdict() for gap in self.gaps],
            "annotations": [note._asdict() for note in self.annotations],
        }

    def _facts(self) -> list[list[str]]:
        rate, length = "not stated", f"{self.samples} samples"
        if self.rate and self.duration_s:
            rate, length = f"{self.rate:.10g} Hz", f"{in_words(self.duration_s)}, {length}"
        if self.measured_rate:
            rate += f"; {self.measured_rate:.6g} Hz by the computer's clock"
        gaps = [f"{in_words(length_s)} at {on_the_clock(at)}" for at, length_s, _ in self.gaps]
        texts = Counter(note.text[:_LONGEST_TEXT] for note in self.annotations)
        notes = [f"{text} ({count})" for text, count in texts.most_common()]
        return [
            ["Format", f"{self.format}, of synthetic EEG" if self.synthetic else self.format],
            ["Start", self.start.isoformat(" ", "seconds") if self.start else "not stated"],
            ["Length", length],
            ["Rate", rate],
            ["Gaps", _listed(gaps, len(gaps))],
            ["Annotations", _listed(notes, len(self.annotations))],
        ]

    def __str__(self) -> str:
        table = [["Channel", "Kind", "Unit", "Range", "Clips at", "Missing"]]
        for label, kind, unit, least, greatest, limits, missing in self.channels:
            share = f"{100 * missing / self.samples:.3g} %" if missing else ""
            table.append(
                [label, kind, unit or "unknown", _span((least, greatest)), _span(limits), share]
            )
        lines = [*_aligned(self._facts()), "", *_aligned(table)]
        if self.notices:
            lines += ["", "Notices", *(f"- {notice}" for notice in self.notices)]
        return "\n".join(map(printable, lines))


def _listed(items: list[str], total: int) -> str:
    more = ", ..." if items[_MOST_LISTED:] else ""
    return f"{total}: {', '.join(items[:_MOST_LISTED])}{more}" if items else "none"


def _channels(source: Source) -> list[ChannelInfo]:
    least, greatest = np.full((2, len(source.channels)), np.nan)
    missing = np.full(len(source.channels), source.samples)
    for start, block in source.pieces():
        progress(start / source.samples)
        least = np.fmin(least, np.fmin.reduce(block, axis=1, initial=np.nan))
        greatest = np.fmax(greatest, np.fmax.reduce(block, axis=1, initial=np.nan))
        missing -= np.count_nonzero(~np.isnan(block), axis=1)
    ends = ([None if np.isnan(end) else float(end) for end in each] for each in (least, greatest))
    columns = source.channels, source.kinds, source.units, *ends, source.limits, missing.tolist()
    return [ChannelInfo(*row) for row in zip(*columns, strict=True)]


def info(
    path: Readable,
    rate: float | None = None,
    *,
    channels: Choice = None,
    variable: str | None = None,
    **options: Unpack[ReadOptions],
) -> Info:
    """Tells how a file is understood, without holding it in memory.

    Parameters
    ----------
    path, rate, channels, variable, **options
        As for `read`, but a file that states no rate does not need one.

    Returns
    -------
    Info
        Its format, start, length and rate in Hz; each channel's kind, unit and range; its gaps and
        annotations, in seconds; and notices of what was left out. Print it to see them all.
    """
    with taking_over():
        try:
            source = open_recording(path, rate, channels=channels, variable=variable, **options)
        except NoRateError as error:
            if options.get("resample"):
                raise
            source = open_recording(path, 1, channels=channels, variable=variable, **options)
            source = dataclasses.replace(
                source, annotations=[], notices=[str(error), *source.notices]
            )
            rate = None
        else:
            rate = float(source.rate)
        return Info(
            format=source.format or "in memory",
            start=source.start,
            rate=rate,
            measured_rate=source.measured_rate,
            samples=int(source.samples),
            duration_s=rate and source.samples / rate,
            synthetic=source.synthetic,
            channels=_channels(source),
            gaps=[note for note in source.annotations if note.text == GAP],
            annotations=[note for note in source.annotations if note.text != GAP],
            notices=source.notices,
        )
