"""A .cxr as a source of samples."""

from pathlib import Path

from cortexity.files._moments import local
from cortexity.files._source import Reading, Source
from cortexity.files._units import MICROVOLT
from cortexity.files.cxr._samples import Contents


def open_file(path: Path, reading: Reading) -> Source:
    contents = Contents(path)
    contents.check_has_samples()
    return source_from(contents)


def source_from(contents: Contents) -> Source:
    stream = contents.stream
    return Source(
        rate=stream.rate,
        channels=[channel.label for channel in stream.channels],
        units=[MICROVOLT if channel.microvolts else "" for channel in stream.channels],
        start=contents.began and local(contents.began),
        samples=contents.length,
        pieces=lambda: ((start, block.data) for start, block in contents.samples()),
        annotations=contents.annotations,
        notices=contents.notices,
        measured_rate=contents.measured_rate,
        synthetic=stream.synthetic,
        stored_as=stream.channels,
    )
