"""PhysioNet's WFDB records, through wfdb."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.files._rates import Offered
from cortexity.files._recording import Annotation
from cortexity.files._source import Reading, Source
from cortexity.files._traces import Stretch, Trace, open_traces
from cortexity.files.libraries._loading import blaming_the_file, loading

_ANNOTATORS = ("atr", "ann", "st", "apn", "arousal", "seizures")


def _annotations(name: str, rate: float) -> Iterator[Annotation]:
    import wfdb

    for ending in _ANNOTATORS:
        if Path(f"{name}.{ending}").is_file():
            found = wfdb.rdann(name, ending)
            for sample, symbol, note in zip(
                found.sample, found.symbol, found.aux_note, strict=True
            ):
                yield Annotation(
                    float(sample / (found.fs or rate)), 0.0, note.strip(" \0") or str(symbol)
                )


def open_file(path: Path, reading: Reading) -> Source:
    name, notices = str(path.absolute().with_suffix("")), list[str]()

    @functools.lru_cache(maxsize=1)
    def frames(first: int, end: int | None) -> Any:
        """A frame has one sample of each channel, or several of a faster one."""
        with blaming_the_file("wfdb"):
            return wfdb.rdrecord(name, sampfrom=first, sampto=end, smooth_frames=False)

    with loading("wfdb", notices):
        import wfdb

        header = wfdb.rdheader(name)
        annotations = list(_annotations(name, header.fs))
    # A header may leave out the length, and then the library reads only the whole.
    record = frames(0, 1 if header.sig_len else None)
    length = header.sig_len or record.sig_len

    def values(row: int, first: int, end: int) -> NDArray[Any]:
        if not header.sig_len:
            return np.asarray(record.e_p_signal[row][first:end])
        each = record.samps_per_frame[row]
        samples = frames(first // each, -(-end // each)).e_p_signal[row]
        return np.asarray(samples[first % each :][: end - first])

    described = zip(
        record.sig_name or [], record.units or [], record.samps_per_frame or [], strict=True
    )
    traces = [
        Trace(
            Offered(label or "", unit or "", header.fs * each),
            [Stretch(0.0, length * each, functools.partial(values, row))],
        )
        for row, (label, unit, each) in enumerate(described)
    ]
    return open_traces(traces, reading, notices, annotations, header.base_datetime)
