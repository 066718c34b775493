import dataclasses

import numpy as np

from cortexity import Recording
from cortexity.analysis._stretches import stretches
from cortexity.files._source import source_of


def test_stretches_are_the_files_own_whatever_its_pieces(random):
    for _ in range(50):
        data, pieces = random.normal(size=(2, 100)), []
        for start in range(0, 100, 10):
            if random.random() < 0.3:
                data[:, start : start + 10] = np.nan
            else:
                pieces.append((start, data[:, start : start + 10]))
        source = source_of(Recording(data=data, rate=1, channels=["a", "b"]))
        source = dataclasses.replace(source, pieces=pieces.__iter__)
        spans = [(start, min(start + 25, 100)) for start in sorted(random.integers(0, 100, 4))]
        for (start, end), found in zip(spans, stretches(source, spans), strict=True):
            np.testing.assert_array_equal(found, data[:, start:end])
