"""A .cxr as a source of samples."""

from pathlib import Path

from cortexity.files._recording import MICROVOLT
from cortexity.files._source import Reading, Source
from cortexity.files.cxr._samples import Survey


def open_file(path: Path, reading: Reading) -> Source:
    survey = Survey(path)
    stream = survey.stream
    return Source(
        rate=stream.rate,
        channels=[channel.label for channel in stream.channels],
        units=[MICROVOLT if channel.microvolts else "" for channel in stream.channels],
        samples=survey.length,
        pieces=lambda: ((start, block.data) for start, block in survey.samples()),
        annotations=survey.annotations,
        notices=survey.notices,
        measured_rate=survey.measured_rate,
        synthetic=stream.synthetic,
        stored_as=stream.channels,
    )
