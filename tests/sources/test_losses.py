"""Made-up stamps and counters, in pieces of any size."""

import numpy as np
import pytest

from cortexity.sources.bridges._losses import Counter, LossCounter

RATE = 250
EVERY = np.arange(30 * RATE)


def without(*gaps):
    return np.setdiff1d(EVERY, np.concatenate([np.arange(at, at + n) for at, n in gaps]))


def places(random, stamps, numbers=None, counter=None):
    """Where each sample that comes out is put, by its position among those that went in."""
    losses = LossCounter(1, RATE, counter)
    pieces = np.split(np.arange(len(stamps)), np.sort(random.integers(0, len(stamps), 300)))
    blocks = [
        losses.add(p[None].astype(float), stamps[p], None if numbers is None else numbers[p])
        for p in pieces
    ] + [losses.flush()]
    came = np.hstack([block.values[0] for block in blocks]).astype(int)
    return came, np.cumsum(np.hstack([block.lost for block in blocks]) + 1) - 1


def in_bursts(index, size, random, jitter_s=0.002):
    """Stamped on arrival, `size` at a time."""
    burst = index // size
    return (burst + 1) * size / RATE + random.uniform(0, jitter_s, burst.max() + 1)[burst]


@pytest.mark.parametrize("error", [0, 1e-4, -1e-3])
@pytest.mark.parametrize("seed", range(3))
def test_stamps_from_a_sample_clock_show_every_loss(seed, error):
    random = np.random.default_rng(seed)
    starts = random.integers(1, len(EVERY) - 500, 40)
    kept = without(*zip(starts, random.choice([1, 1, 2, 7, 100], 40), strict=True))
    _, found = places(random, 1000 + kept / RATE * (1 + error))
    np.testing.assert_array_equal(found, kept)


@pytest.mark.parametrize("size", [1, 4, 12, 125])
@pytest.mark.parametrize("error", [0, 0.01, -0.01])
def test_jitter_bursts_and_drift_are_no_loss(random, size, error):
    stamps = np.maximum.accumulate(in_bursts(EVERY, size, random, 0.02)) * (1 + error)
    np.testing.assert_array_equal(places(random, stamps)[1], EVERY)


@pytest.mark.parametrize("size", [25, 125, 250])
def test_chunks_dated_back_from_their_arrival_are_no_loss(random, size):
    stamps = EVERY / RATE + random.uniform(0, 0.01, len(EVERY))[EVERY // size]
    np.testing.assert_array_equal(places(random, stamps)[1], EVERY)


@pytest.mark.parametrize("counter", [None, Counter(256)])
def test_a_delay_that_is_made_up_for_is_no_loss(random, counter):
    stamps = EVERY / RATE
    stamps[1000:1750] = stamps[1750]
    np.testing.assert_array_equal(places(random, stamps, EVERY % 256, counter)[1], EVERY)


def test_a_loss_well_beyond_the_jitter_is_found_to_within_it(random):
    kept = without((3000, 40))
    _, found = places(random, in_bursts(kept, 4, random, 0.008))
    assert np.flatnonzero(np.diff(found) > 1).tolist() == [2999]
    assert found[-1] == pytest.approx(kept[-1], abs=2)


@pytest.mark.parametrize("length", [1, 100, 254, 256, 257, 700])
def test_stamps_count_the_turns_of_a_counter(random, length):
    kept = without((2001, length), (5000, 3))
    _, found = places(random, in_bursts(kept, 30, random, 0.02), kept % 256, Counter(256))
    np.testing.assert_array_equal(found, kept)


def test_a_number_that_comes_again_is_left_out(random):
    kept = np.insert(without((2000, 255)), 500, 499)
    came, found = places(random, kept / RATE, kept % 256, Counter(256))
    np.testing.assert_array_equal(found, kept[came])
    assert len(came) == len(kept) - 2


@pytest.mark.parametrize("change_s", [-500, 1e9, np.nan])
def test_a_changed_clock_breaks_the_signal(random, change_s):
    _, found = places(random, EVERY / RATE + np.where(EVERY >= 1000, change_s, 0))
    assert (found[999], found[1000]) == (999, 1001)


def test_a_wide_counter_that_begins_again_breaks_the_signal(random):
    numbers = EVERY // 12 % 300
    _, found = places(random, EVERY / RATE, numbers, Counter(2**16, samples=12))
    np.testing.assert_array_equal(found, EVERY + EVERY // 3600)
