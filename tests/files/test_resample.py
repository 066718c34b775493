import edfio
import numpy as np
import pytest

import cortexity
from cortexity import Recording
from cortexity.files._resample import resampled
from cortexity.files._source import Source
from support.memory import traced


def slowed(x, rate, to=250):
    return cortexity.read(Recording(data=[x], rate=rate, channels=["a"]), resample=to)


@pytest.mark.parametrize("rate", [256, 1000, 20_000, 24414.0625])
def test_slow_waves_pass_on_time_and_fast_ones_do_not_fold(rate):
    def waves(t):
        return 1e5 + 50 * np.sin(2 * np.pi * 7 * t) + 50 * np.sin(2 * np.pi * 99 * t)

    t = np.arange(round(20 * rate)) / rate
    found = slowed(waves(t) + 100 * np.sin(2 * np.pi * 126 * t), rate)
    assert (found.rate, found.data.shape) == (250, (1, 5000))
    assert np.abs(found.data[0] - waves(np.arange(5000) / 250))[30:-30].max() < 0.01


def test_gaps_and_flat_stretches_stay(random):
    x = random.normal(0, 20, 6000)
    x[600:1200], x[3000:4200] = np.nan, 7.3
    [found] = slowed(x, 600).data
    assert np.flatnonzero(np.isnan(found)).tolist() == list(range(250, 500))
    assert set(found[1285:1715]) == {7.3}


def test_clipping_is_still_flagged(tmp_path, random):
    x = random.normal(0, 20, 40_000)
    x[35_000] = 200
    edfio.Edf([edfio.EdfSignal(x, 2000, physical_range=(-200, 200))]).write(tmp_path / "a.edf")
    table = cortexity.analyze(tmp_path / "a.edf", resample=250)
    assert ["clipped" in flags for flags in table["flags"]] == [False, False, False, True]


def test_memory_is_flat(random):
    block, peaks = random.normal(size=(1, 2**16)), []
    for count in (8, 8, 32):  # the first imports scipy
        starts = range(0, count * 2**16, 2**16)
        pieces = [(start, block) for start in starts].__iter__
        source = Source(rate=1e4, channels=["a"], units=[""], samples=starts.stop, pieces=pieces)
        with traced() as memory:
            assert sum(b.shape[1] for b in resampled(source, 250).blocks()) == -(-starts.stop // 40)
        peaks.append(memory.peak)
    assert peaks[2] < peaks[1] + 2**21


def test_it_does_not_raise_a_rate():
    with pytest.raises(ValueError, match="is at 100 Hz, and --resample cannot raise"):
        slowed(np.zeros(9), 100)
