import math

import numpy as np
import pytest

import cortexity
from cortexity import Flag, LinkError, Samples, Window, preset
from cortexity.simulation.chips._body import Body
from cortexity.simulation.chips._faults import Faults
from support.bench import MICROVOLTS_A_COUNT, known_count, known_gaps, on_bench

SHORT = preset(window=100, hop=100)
HALVED = preset(window=100, hop=100, rate=125)


def counts_of(device):
    return np.hstack([block.counts for block in device.samples()])


@pytest.mark.parametrize("inputs", [4, 6, 8, 16])
@pytest.mark.parametrize("clock_hz", [2.048e6 * 0.975, 2.048e6 * 1.025])
def test_every_sample_of_every_input(inputs, clock_hz):
    device, bench = on_bench(f"pi:ads1299?inputs={inputs}", clock_hz=clock_hz)
    for _ in range(2):
        device.start(SHORT, duration=0.5)
        assert known_gaps(device, range(inputs)) == []
        assert device.health.samples == 125
    assert bench.violations == []
    assert not any(chip.is_converting for chip in bench.chips)
    assert device.inputs[-1].label == f"CH{inputs}"


def test_unused_inputs_are_powered_down():
    device, bench = on_bench("pi:ads1299?inputs=16")
    device.start(SHORT, channels=["CH11", "CH2"], duration=0.1)
    assert known_gaps(device, [10, 1]) == []
    assert bench.chips[0].registers[5:15].hex(" ") == "81 60 81 81 81 81 81 81 02 02"


def test_the_extreme_codes():
    codes = [2**23 - 1, -(2**23), -1, 0, 1, 10**8, -(10**8), 0x555555]
    device, _ = on_bench("pi:ads1299", counts=lambda _, channel: codes[channel])
    device.start(SHORT, duration=0.02)
    assert counts_of(device)[:, 0].tolist() == [8388607, -8388608, -1, 0, 1, *codes[:2], 0x555555]


@pytest.mark.parametrize("gain", [1, 2, 4, 6, 8, 12, 24])
def test_the_test_signal_is_1875_microvolts_at_any_gain(gain):
    device, bench = on_bench(f"pi:ads1299?gain={gain}&signal=test")
    device.start(SHORT, channels=1, duration=0.8)
    wave = np.hstack([block.data[0] for block in device.samples()])
    np.testing.assert_allclose(wave, [-1875] * 128 + [1875] * 72, atol=0.3)
    assert 4000 < 2**15 * 2.0 ** device.inputs[0].shift * device.inputs[0].scale < 6000
    assert bench.violations == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("lead_off_na=6000", "unsafe"),
        ("lead_off_na=24000", "unsafe"),
        ("gain=3", "1, 2, 4, 6, 8, 12 or 24"),
        ("inputs=12", "4, 6, 8 or 16"),
        ("srb2=1&differential=1", "no reference on SRB2"),
    ],
)
def test_options_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        on_bench(f"pi:ads1299?{options}")


@pytest.mark.parametrize(("current", "register"), [(6, 0x00), (24, 0x04), (0, 0x00)])
def test_lead_off(current, register):
    device, bench = on_bench(f"pi:ads1299?inputs=16&lead_off_na={current}")
    bench.chips[1].body.open_leads = lambda conversion: [2] if 130 <= conversion < 140 else []
    device.start(SHORT, duration=1.2)
    hit = [(w.label, w.index) for w in device.windows() if Flag.LEAD_OFF in w.flags]
    assert hit == ([("CH11", 100)] if current else [])
    assert bench.chips[1].registers[4] == register


@pytest.mark.parametrize(
    ("options", "words", "samples"),
    [
        ({"faults": Faults(wrong_id=True)}, "wrong ID", 0),
        ({"faults": Faults(blank_ids=5)}, "wrong ID", 0),
        ({"faults": Faults(reset_at=60, never_repeats=True), "start_pin": True}, "was reset", 60),
        ({"faults": Faults(absent=True)}, "wrong ID", 0),
        ({"faults": Faults(silent_from=0)}, "no data-ready", 0),
        ({"faults": Faults(silent_from=60)}, "no data-ready", 60),
        ({"faults": Faults(reset_at=60)}, "no data-ready", 60),
        ({"faults": Faults(reset_at=60), "start_pin": True}, "was reset", 60),
        ({"faults": Faults(slips=dict.fromkeys(range(60, 999), 100))}, "garbled", 60),
    ],
)
def test_a_lasting_fault_is_named(options, words, samples):
    device, _ = on_bench("pi:ads1299", **options)
    device.start(SHORT, duration=5)
    with pytest.raises(LinkError, match=words):
        known_gaps(device, range(8))
    assert device.health.samples == samples


@pytest.mark.parametrize("inputs", [4, 8, 16])
@pytest.mark.parametrize(
    "faults",
    [
        Faults(blank_ids=4),
        Faults(most_command_hz=500e3),
        Faults(most_command_hz=500e3, never_repeats=True),
    ],
)
def test_a_chip_as_owners_have_found_it(inputs, faults):
    device, bench = on_bench(f"pi:ads1299?inputs={inputs}", faults=faults)
    for _ in range(2):
        device.start(SHORT, duration=0.2)
        assert (known_gaps(device, range(inputs)), device.health.samples) == ([], 50)
    assert bench.violations == []


def test_a_slip_is_a_gap_on_a_chip_that_does_not_repeat():
    slips = {2 * bit + 1: bit for bit in range(216)}
    device, _ = on_bench("pi:ads1299", faults=Faults(slips=slips, never_repeats=True))
    device.start(SHORT, duration=1.8)
    assert known_gaps(device, range(8)) == [(n, 1) for n in slips]


@pytest.mark.parametrize(
    ("options", "reference_on"),
    [("", "srb1"), ("fixed_bias=1", "srb1"), ("srb2=1", "srb2"), ("differential=1", "pairs")],
)
@pytest.mark.parametrize("count", range(1, 8))
def test_open_leads_are_flagged_and_spoil_no_other(options, reference_on, count, random):
    """On top of the 50 µV is an offset of 100 mV, as unlike electrodes give."""
    wave = 100_000 + 50 * np.sin(np.arange(100))
    device, bench = on_bench(
        f"pi:ads1299?{options}", counts=lambda n, _: wave[n % 100] / MICROVOLTS_A_COUNT
    )
    is_open = random.permutation(8) < count
    bench.chips[0].body = Body(
        reference_on=reference_on, open_leads=lambda _: np.flatnonzero(is_open).tolist()
    )
    device.start(SHORT, duration=0.4)
    events = list(device)
    data = np.hstack([event.data for event in events if isinstance(event, Samples)])
    assert np.abs(data[~is_open] - wave).max() < 0.05
    assert [Flag.LEAD_OFF in e.flags for e in events if isinstance(e, Window)] == is_open.tolist()


def windows_off(source="pi:ads1299", channels=3, microvolts=lambda *_: 0, rate=250, **body):
    """For each second, the channels whose lead is flagged as off."""

    def counts(conversion, channel):
        noise = known_count(conversion, channel) % 4001
        return microvolts(conversion / 250, channel) / MICROVOLTS_A_COUNT + noise

    device, bench = on_bench(source, counts=counts)
    bench.chips[0].body = Body(**body)
    device.start(preset(window=rate, hop=rate, rate=rate), channels=channels, duration=6)
    off = [Flag.LEAD_OFF in window.flags for window in device.windows()]
    return np.reshape(off, (6, channels)).sum(axis=1).tolist()


@pytest.mark.parametrize("rate", [250, 125])
def test_a_loose_reference_flags_every_channel(rate):
    assert windows_off(rate=rate, reference_loose_from_s=2.2) == [0, 0, 3, 3, 3, 3]


def test_one_lead_alone_must_drift_further():
    assert windows_off(channels=1, reference_loose_from_s=2.2) == [0, 0, 0, 1, 1, 1]
    assert windows_off(channels=1, microvolts=lambda t, _: 3000 * t) == [0] * 6


def test_a_reference_that_was_never_on_is_found_beside_an_open_lead():
    off = windows_off(
        "pi:ads1299?srb2=1",
        reference_on="srb2",
        reference_loose_from_s=-60,
        open_leads=lambda _: [0],
    )
    assert off[3:] == [3] * 3


@pytest.mark.parametrize(
    "microvolts",
    [
        lambda t, _: 1500 * math.sin(2 * math.pi * 3 * t),
        lambda t, _: 1000 * math.sin(2 * math.pi * t),
        lambda t, _: 5000 * math.sin(2 * math.pi * 50.4 * t),
        lambda t, _: 20_000 * (t > 2),
        lambda t, channel: 3000 * t * (channel + 1),
    ],
    ids=["seizure", "slow waves", "hum", "one step", "electrodes that settle"],
)
def test_what_is_no_loose_reference(microvolts):
    assert windows_off(microvolts=microvolts) == [0] * 6


def test_the_reference_is_watched_only_when_start_asks(monkeypatch):
    monkeypatch.setattr("cortexity.link._plan._with_reference_watched", lambda config, *_: config)
    assert windows_off(reference_loose_from_s=0) == [0] * 6


@pytest.mark.parametrize(("count", "range_mv"), [(1, 163), (3, 74), (4, 0)])
def test_the_model_shows_what_sensing_one_side_would_do(count, range_mv):
    device, bench = on_bench("pi:ads1299", counts=lambda *_: 2**23)
    device.start(SHORT, duration=0.4)
    next(device.samples())
    bench.chips[0].body.open_leads = lambda _: range(count)
    bench.chips[0].registers[0x0E] = 0
    assert list(device.samples())[-1].data[7, -1] / 1000 == pytest.approx(range_mv, abs=3)


def test_a_slip_at_any_bit_is_a_gap_or_harmless():
    slips = {2 * bit + 1: bit for bit in range(432)}
    device, _ = on_bench("pi:ads1299", faults=Faults(slips=slips))
    device.start(SHORT, duration=3.6)
    gaps = known_gaps(device, range(8))
    # Only among the last bits of the second copy can a slip leave all bits as they were.
    assert [(n, 1) for n in slips if slips[n] < 420] == gaps[:420]
    assert all(index in slips and length == 1 for index, length in gaps)


@pytest.mark.parametrize("length", [1, 2, 200])
def test_missed_samples_are_counted_despite_a_slow_clock(length):
    faults = Faults(missed=range(300, 300 + length))
    device, _ = on_bench("pi:ads1299", faults=faults, clock_hz=2.048e6 * 0.975)
    device.start(SHORT, channels=1, duration=2.2)
    assert known_gaps(device, [0]) == [(300, length)]


@pytest.mark.parametrize("inputs", [8, 16])
def test_a_program_that_stands_still_at_any_moment_gives_no_wrong_sample(inputs, random):
    device, bench = on_bench(f"pi:ads1299?inputs={inputs}")
    device.start(SHORT, duration=6)
    next(device.samples())
    moments = bench.now + np.arange(150) * 32_000 + random.uniform(0, 400, 150)
    bench.stalls = dict(zip(moments, random.uniform(500, 13_000, 150), strict=True))
    assert len(known_gaps(device, range(inputs))) > 80
    assert device.health.samples + device.health.samples_lost == 1500


def test_a_glitch_on_data_ready_is_ignored():
    device, bench = on_bench("pi:ads1299")
    real = bench.edges_us
    bench.edges_us = lambda chip: [edge + late for edge in real(chip) for late in (0, 30)]
    device.start(SHORT, duration=0.4)
    assert known_gaps(device, range(8)) == []


def test_decimation_keeps_the_band_and_stops_what_would_alias():
    hertz = [0, 10, 30, 47, 78, 90, 110, 124]

    def tones(conversion, channel):
        return 1e6 * math.cos(2 * math.pi * hertz[channel] * conversion / 250)

    device, _ = on_bench("pi:ads1299", counts=tones)
    device.start(HALVED, duration=1)
    # The first result is centred on conversion 16, for the filter must fill first.
    expected = np.array([[tones(16 + 2 * n, i) for n in range(125)] for i in range(8)])
    found = counts_of(device)
    assert (found[0] == 10**6).all()
    assert np.abs(found[:4] - expected[:4]).max() <= 1e6 * (10 ** (0.01 / 20) - 1)
    assert np.abs(found[4:]).max() <= 1e6 * 10 ** (-60 / 20)


@pytest.mark.parametrize("missed", [[100], [101], [100, 101], [100, 101, 102], [100, 111]])
def test_no_decimated_sample_is_made_from_a_missing_one(missed):
    def by_index(faults):
        device, _ = on_bench("pi:ads1299", faults=faults)
        device.start(HALVED, channels=[3, 1], duration=0.8)
        blocks = list(device.samples())
        return {b.index + i: row for b in blocks for i, row in enumerate(b.counts.T.tolist())}

    whole, found = by_index(None), by_index(Faults(missed=missed))
    untouched = [n for n in whole if all(abs(16 + 2 * n - m) > 15 for m in missed)]
    assert found == {n: whole[n] for n in untouched}


def test_decimation_keeps_clipping_and_lead_off_in_their_place():
    device, bench = on_bench("pi:ads1299", counts=lambda n, i: 10**8 * (n == 97 and i == 0) + n % 7)
    bench.chips[0].body.open_leads = lambda conversion: [1] if conversion == 56 else []
    device.start(HALVED, channels=2, duration=0.8)
    blocks = [event for event in device if isinstance(event, Samples)]
    assert [(b.index, b.end) for b in blocks if b.lead_off[1]] == [(20, 21)]
    assert np.flatnonzero(np.hstack([b.counts[0] for b in blocks]) == 2**23 - 1).tolist() == [41]


def test_the_proof_holds_through_faults():
    device, _ = on_bench("pi:ads1299", faults=Faults(missed=[150], slips={420: 77}))
    device.start(SHORT, duration=3)
    report = cortexity.verify(device)
    assert (report.ok, report.samples_lost, report.flags["gap"]) == (True, 2, 16)


def test_the_model_refuses_what_the_chip_would():
    _, bench = on_bench("pi:ads1299")
    [chip] = bench.chips
    bench.now = 0
    for data, words in [
        (b"\x06", "during power-up"),
        (b"\x20\0\0", "without SDATAC"),
        (b"\x11\x44\0\x13", "0x13 cannot be written to 0x04"),
        (b"\x45\0\x70", "0x70 cannot be written"),
        (b"\x08", "before the reference"),
    ]:
        assert set(bench.spi(0, data)) == {0}
        assert words in chip.violations.pop()
        bench.wait_us(200_000)
    bench.spi(0, b"\0", mode=0, hertz=8e6, hold_us=1)
    assert len(chip.violations) == 3
