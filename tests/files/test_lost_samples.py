"""Rates and gaps from a table's counter and times. The tables are synthetic unless they say not."""

import itertools

import numpy as np
import pytest

import cortexity
from cortexity import Annotation
from cortexity.files.tabular._clock import Clock

UNIX = 1.7e9


@pytest.fixture
def read(tmp_path):
    """The channel holds each sample's true number, so a sample in a wrong place shows."""

    def read_table(numbers, rate=None, form="%.6f", **columns):
        names = ",".join([*columns, "Cz"])
        table = np.c_[(*columns.values(), numbers)]
        forms = [form] * len(columns) + ["%d"]
        np.savetxt(tmp_path / "a.csv", table, forms, ",", header=names, comments="")
        return cortexity.read(tmp_path / "a.csv", rate)

    return read_table


def without(total, *spans):
    return np.delete(np.arange(total), [n for first, end in spans for n in range(first, end)])


def assert_in_place(found, numbers):
    assert found.channels == ["Cz"]
    np.testing.assert_array_equal(np.flatnonzero(~np.isnan(found.data[0])), numbers)
    np.testing.assert_array_equal(found.data[0, numbers], numbers)


def arrivals(numbers, rate, burst, random):
    """A burst comes when its last sample is taken, and a little later."""
    ends = (numbers // burst + 1) * burst
    return UNIX + ends / rate + random.exponential(0.002, ends.max() + 1)[ends]


@pytest.mark.parametrize("rate", [100, 125, 173.61, 250, 256, 305, 400, 512, 1000])
@pytest.mark.parametrize("form", ["%.3f", "%.6f", "%.18e"])
def test_computed_times_give_the_rate_and_every_gap(read, rate, form):
    numbers = without(12000, (5, 6), (700, 702), (703, 704), (3000, 3900), (11990, 11999))
    found = read(numbers, form=form, time_s=numbers / rate)
    assert found.rate == rate
    assert_in_place(found, numbers)
    assert found.annotations[3] == Annotation(3000 / rate, 900 / rate, "gap")
    assert "913 samples are missing in 5 places, by the file's times" in found.notices


@pytest.mark.parametrize(("rate", "form"), [(250, "%.2f"), (800, "%.3f"), (2048, "%.3f")])
def test_too_few_decimals_are_no_gaps(read, rate, form):
    numbers = np.arange(9000)
    found = read(numbers, form=form, time_s=numbers / rate)
    assert found.rate == rate
    assert_in_place(found, numbers)


def test_the_unit_of_times_is_not_guessed(read):
    numbers = without(100, (50, 52))
    assert read(numbers, time_ms=4 * numbers).rate == 250
    assert read(numbers, stamp_time=UNIX * 1000 + 4 * numbers).rate == 250
    assert "'time' is taken to be in seconds" in read(numbers, time=numbers / 250).notices
    with pytest.raises(ValueError, match="nor the unit of its times.*--rate"):
        read(numbers, time=4 * numbers)
    assert_in_place(read(numbers, 250, time=4 * numbers), numbers)


def test_a_rate_that_the_times_state_is_kept(read):
    numbers = np.arange(1000)
    found = read(numbers, 256, time_s=numbers / 250)
    assert (found.rate, found.notices[:-1]) == (250, ["the file keeps its own rate, 250 Hz"])
    assert read(numbers, 173.61, "%.3f", time_s=numbers / 173.61).rate == 173.61


@pytest.mark.parametrize(
    ("counter", "spans"),
    [
        (lambda n: n + 7, [(10, 11), (300, 900)]),
        (lambda n: n % 256, [(10, 11), (250, 260), (511, 512), (600, 855 - 1)]),
        (lambda n: 2 * n % 256 + 1, [(10, 11), (125, 131)]),
        (lambda n: n % 250, [(10, 12), (498, 503)]),
        (lambda n: n % 201, [(10, 12), (400, 404)]),
        (lambda n: n // 2 % 100 + 100, [(10, 12), (420, 430)]),
        (lambda n: n // 12 % 2**16, [(120, 144)]),
    ],
    ids=[
        "index",
        "Cyton",
        "Daisy",
        "each second",
        "Ganglion",
        "BrainFlow's Ganglion",
        "BrainFlow's Muse",
    ],
)
def test_a_counter_places_each_loss(read, counter, spans):
    numbers = without(2000, *spans)
    assert_in_place(read(numbers, 250, sample_index=counter(numbers)), numbers)


@pytest.mark.parametrize("burst", [1, 12, 120])
def test_times_add_the_turns_that_a_counter_hides(read, random, burst):
    numbers = without(9000, (100, 103), (2000, 2256), (5000, 5777))
    times = arrivals(numbers, 250.3, burst, random)
    found = read(numbers, counter=numbers % 256, timestamp=times)
    assert found.rate == 250
    assert_in_place(found, numbers)


def test_a_damaged_counter_or_stamp_is_no_gap(read):
    numbers = np.arange(3000)
    counts, times = numbers % 256, UNIX + numbers / 250
    counts[2000:] = (counts[2000:] - 30) % 256
    times[[0, 500, 1500]] = 0, UNIX - 3600, UNIX + 3600
    found = read(numbers, counter=counts, timestamp=times)
    assert_in_place(found, numbers)


@pytest.mark.parametrize("burst", [1, 12, 120])
def test_a_stalled_computer_loses_nothing(read, random, burst):
    numbers = np.arange(20000)
    times = arrivals(numbers, 256.1, burst, random)
    times[9000:10000] = times[10000]
    found = read(numbers, timestamp=times)
    assert (found.rate, found.measured_rate) == (256, pytest.approx(256.1, abs=0.02))
    assert_in_place(found, numbers)


@pytest.mark.parametrize("burst", [1, 12])
def test_arrival_times_alone_show_a_loss(read, random, burst):
    numbers = without(20000, (6000, 6024), (12000, 13200))
    found = read(numbers, timestamp=arrivals(numbers, 256, burst, random))
    assert [note.text for note in found.annotations] == ["gap", "gap"]
    np.testing.assert_allclose(
        [note[:2] for note in found.annotations],
        np.array([[6000, 24], [12000, 1200]]) / 256,
        atol=1.1 / 256,
    )


@pytest.mark.parametrize("column", ["counter", "time_s"])
def test_losses_anywhere_in_a_long_file(read, random, column):
    numbers = np.flatnonzero(random.random(140_000) > 0.01)
    numbers -= numbers[0]
    values = numbers % 256 if column == "counter" else numbers / 250
    assert_in_place(read(numbers, 250, **{column: values}), numbers)


def test_times_that_begin_again_are_told_of(read):
    numbers = np.arange(1500)
    found = read(numbers, time_s=numbers % 500 / 250)
    assert_in_place(found, numbers)
    assert found.notices[:-1] == [
        "the times go back in 2 places, but rows are taken as consecutive"
    ]


def test_times_of_day_go_on_past_midnight(tmp_path):
    numbers = without(400, (195, 210))
    moments = np.datetime64("2020-01-01T23:59:58") + numbers * np.timedelta64(10, "ms")
    for cut in (0, 11):
        rows = (f"{str(moment)[cut:]},{n}\n" for moment, n in zip(moments, numbers, strict=True))
        (tmp_path / "a.csv").write_text("when,Cz\n" + "".join(rows))
        found = cortexity.read(tmp_path / "a.csv")
        assert found.rate == 100
        assert_in_place(found, numbers)


def test_a_gap_of_years_is_refused(read):
    numbers = np.arange(1000)
    with pytest.raises(ValueError, match="gaps of 25000000000 samples by its own times"):
        read(numbers, time_s=numbers / 250 + 1e8 * (numbers > 500))


@pytest.mark.parametrize("burst", [1, 12, 120, 1000])
@pytest.mark.parametrize("jitter_s", [0.0003, 0.003, 0.03])
def test_jitter_alone_is_never_a_gap(random, burst, jitter_s):
    for rate, length in itertools.product((125, 256, 1000), (100, 400, 1500, 5000, 30000)):
        ends = ((np.arange(length) + random.integers(999)) // burst + 1) * burst
        late = random.exponential(jitter_s, ends.max() + 1)[ends]
        clock = Clock()
        clock.feed(np.full(length, np.nan), np.maximum.accumulate(ends / rate + late).round(3))
        assert clock.finish().total == 0, (rate, length)


@pytest.mark.parametrize("digits", [5, 6])
def test_times_that_run_out_of_digits_are_no_gaps(digits):
    clock = Clock()
    for start in range(0, 2_800_000, 50_000):
        times = np.arange(start + 1, start + 50_001) / 256
        unit = 10.0 ** (np.floor(np.log10(times)) + 1 - digits)
        clock.feed(np.full(len(times), np.nan), np.round(times / unit) * unit)
    assert (clock.finish().total, clock.interval.usual_rate(1)) == (0, 256)


def test_too_few_times_give_no_rate(read):
    numbers = np.arange(60)
    assert read(numbers, form="%.3f", time_s=numbers / 512).rate == 512
    with pytest.raises(ValueError, match="its times show only about 174 Hz; give it with --rate"):
        read(numbers, form="%.3f", time_s=numbers / 173.61)
