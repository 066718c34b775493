import numpy as np

from cortexity import Flag
from cortexity.measures._flags import Troubles


def one_at_a_time(raw, filtered, low, high, artefact, settle, flat_run):
    marks, run, age, previous = [], 0, 0, None
    for count, sample in zip(raw, filtered, strict=True):
        if np.isnan(sample):
            run, age, previous = 0, 0, None
            marks.append(Flag.GAP)
            continue
        run, age, previous = (run + 1 if count == previous else 1), age + 1, count
        kinds = {
            Flag.FLAT: 0 < flat_run <= run,
            Flag.CLIPPED: not low < count < high,
            Flag.ARTEFACT: 0 < artefact < abs(sample),
            Flag.SETTLING: age <= settle,
        }
        marks.append(sum(flag for flag, holds in kinds.items() if holds))
    return marks


def test_blocks_of_any_size_are_marked_as_sample_by_sample(random):
    for _ in range(200):
        raw = np.repeat(random.integers(-5, 6, 40), random.integers(1, 6, 40)).astype(float)
        filtered = random.normal(0, 3, len(raw))
        filtered[random.random(len(raw)) < random.choice([0, 0.1])] = np.nan
        limits = {
            "low": -int(random.integers(4, 7)),
            "high": int(random.integers(4, 7)),
            "artefact": int(random.integers(0, 9)),
            "settle": int(random.integers(0, 12)),
            "flat_run": int(random.integers(0, 7)),
        }
        troubles, cuts = Troubles(**limits), np.unique(random.integers(1, len(raw), 12))
        blocks = zip(np.split(raw, cuts), np.split(filtered, cuts), strict=True)
        marks = np.concatenate([troubles.marks(*block) for block in blocks])
        assert marks.tolist() == one_at_a_time(raw, filtered, **limits)
