"""What every port must do. Signals are sent in place of the ADC, so every answer is known.

pytest --pyargs cortexity.testing.conformance --cortexity-device=/dev/ttyUSB0
"""

import dataclasses
import math

import numpy as np
import pytest

import cortexity
from cortexity import Detector, Flag, Gap, Recording, Rule, Samples, Seizure, Window, preset
from cortexity.link._frames import Frame
from cortexity.measures._descriptors import DETECTOR_MEASURES, mask_of
from cortexity.native import lib
from cortexity.testing import assert_agrees, measure, random_recording

SHORT = preset(window=200, hop=100)


@pytest.fixture
def device(cortexity_device):
    return cortexity_device


@pytest.fixture
def random():
    return np.random.default_rng(1976)


def prove(device, recording, settings=SHORT):
    return assert_agrees(device, recording, settings)


def prove_changed(device, recording, settings, **entry):
    """With fields of the first channel's entry in START that the host would choose otherwise."""
    config = device.play(recording, settings)._config
    config = dataclasses.replace(config, channels=(config.channels[0]._replace(**entry),))
    device._begin(config, device._running().played, [])
    report = cortexity.verify(device)
    assert report.windows_proved == 1
    assert [failure for failure in report.failures if "no window had a value" not in failure] == []
    return report


def windows_of(device, recording, settings=SHORT):
    return measure(device, recording, settings)


def prove_if_it_fits(device, random, channels, window):
    try:
        return prove(device, random_recording(random, channels, window), preset(window=window))
    except cortexity.RefusedError as refusal:
        if "bytes of memory" not in str(refusal):
            raise
        pytest.skip(str(refusal))


def require(device, *names):
    if mask_of(names) & ~device.identity.measures:
        pytest.skip(f"it was built without some of {', '.join(names)}")


def ask_to_start(device, **changes):
    config = dataclasses.replace(device.stream._config, stream=1 ^ device.stream._config.stream)
    return device._line.ask(lib.CX_COMMAND_START, dataclasses.replace(config, **changes).pack())


def test_results_equal_the_hosts_bit_for_bit(device, random):
    recording = random_recording(random, min(device.identity.max_channels, 2))
    with cortexity.connect("sim") as host:
        assert windows_of(device, recording, preset()) == windows_of(host, recording, preset())


def test_depth_and_the_detector_equal_the_hosts(device, random):
    require(device, "depth", *DETECTOR_MEASURES)
    recording = random_recording(random, 1, 2600, rate=100)
    recording.data[0, 1200:1800] += np.round(300 * np.sin(np.arange(600) / 3))
    recording.data[0, 2200:] = np.round(recording.data[0, 2200:] / 12)
    detector = Detector(baseline_s=4, duration_s=1, weak_duration_s=1)
    settings = preset(window=250, hop=100, highpass=2, measures="depth", order=4, detector=detector)

    def results(device):
        device.play(recording, settings)
        return [repr(event) for event in device if isinstance(event, Window | Seizure)]

    with cortexity.connect("sim") as host:
        # An older or smaller device goes without the settings that it does not know.
        host.identity = dataclasses.replace(host.identity, tags=device.identity.tags)
        assert prove(host, recording, settings).seizures
        assert results(device) == results(host)


def as_levels(random, levels):
    """A second of noise at 100 Hz for each level, in µV."""
    data = np.round(np.repeat(levels, 100) * random.normal(0, 1, 100 * len(levels)))
    return Recording(data=data[None], rate=100, channels=["E1"], synthetic=True)


def test_rules_move_the_pin_as_they_should(device, random):
    shares = np.repeat(random.choice([0.02, 0.3, 3], 16), random.integers(1, 4, 16))
    recording = as_levels(random, 50 * shares)
    recording.data[0] += np.round(50 * np.sin(np.arange(100 * len(shares)) / 9))
    rules = [
        Rule(measure="higuchi", below=1.4, hysteresis=0.5, refractory_s=4),
        Rule(measure="higuchi", above=1.5, hold_s=1),
        Rule(measure="lz", below=0.7, hysteresis=0.1, hold_s=2, refractory_s=5),
    ]
    if device.identity._takes(lib.CX_TAG_RULES):
        rules.append([rules[0], dataclasses.replace(rules[1], longest_s=2, refractory_s=3)])
    for rule in rules:
        settings = preset(window=100, hop=100, highpass=0, lowpass=0, artefact_uv=420, rule=rule)
        assert prove(device, recording, settings).unchecked == []


def test_a_rule_fires_at_its_threshold_and_on_its_own_channel(device, random):
    recording = random_recording(random, min(device.identity.max_channels, 2), 1500)
    sound = [window for window in windows_of(device, recording) if not window.flags]
    last = len(recording.channels)
    for rule in (
        Rule(measure="lz", above=max(w.lz for w in sound if w.channel == 0), channel=1),
        Rule(measure="lz", below=min(w.lz for w in sound if w.channel == last - 1), channel=last),
    ):
        assert prove(device, recording, dataclasses.replace(SHORT, rule=rule)).unchecked == []


def test_the_detector_is_proved_through_rises_and_falls(device, random):
    require(device, *DETECTOR_MEASURES)
    levels = [
        (20, 12),
        (90, 5),
        (20, 5),
        (90, 4),
        (20, 9),
        (38, 9),
        (3, 4),
        (0, 2),
        (70, 8),
        (20, 6),
    ]
    recording = as_levels(random, np.repeat(*zip(*levels, strict=True)))
    detector = Detector(baseline_s=8, duration_s=1, weak_duration_s=4, refractory_s=9, memory_s=20)
    rule = Rule(measure="seizure")
    settings = preset(window=200, hop=100, lowpass=0, detector=detector, rule=rule)
    report = prove(device, recording, settings)
    assert report.unchecked == []
    assert len(report.seizures) > 1


def test_the_detector_weighs_a_rhythm_that_grows_slowly(device, random):
    require(device, *DETECTOR_MEASURES)
    recording = as_levels(random, [20] * 50)
    growth = np.linspace(-100, 300, 5000).clip(0)
    recording.data[0] += np.round(growth * np.sin(np.arange(5000) / 3))
    detector = Detector(baseline_s=8, duration_s=1, weak=2.6, strong=4)
    assert prove(device, recording, preset(window=200, hop=25, detector=detector)).seizures


def test_ties_at_every_threshold(device, random):
    recording = Recording(data=random.integers(-2, 3, (1, 400)), rate=250, channels=["coarse"])
    for threshold in ("median", "mean", "midpoint"):
        for ties in ("high", "low"):
            unfiltered = {"highpass": 0, "lowpass": 0, "threshold": threshold, "ties": ties}
            prove_changed(device, recording, preset(window=50, hop=50, **unfiltered), shift=0)


def test_suppression_at_its_limit_and_depth_across_a_gap(device, random):
    require(device, "depth")
    recording = as_levels(random, [30] * 6 + [0] * 4 + [60] * 8)
    recording.data[0, 600:1000] = random.integers(-5, 6, 400)
    recording.data[0, 1210] = np.nan
    settings = preset(window=200, hop=100, highpass=0, lowpass=0, measures="depth")
    assert windows_of(device, recording, settings)[7].values["suppression"] == 1


@pytest.mark.parametrize("rail", [2**23 - 1, -(2**23)])
def test_a_rail_and_a_saturated_filter_each_clip(device, random, rail):
    inward = -np.sign(rail)
    counts = rail + inward * random.integers(1, 50, (1, 900))
    counts[0, 150], counts[0, 750] = rail, rail + inward * 10**6
    recording = Recording(data=counts, rate=250, channels=["near a rail"])
    report = prove_changed(device, recording, preset(window=100, hop=100, lowpass=0), shift=0)
    assert report.flags["clipped"] == 2


def test_a_window_that_rounds_to_a_constant_is_flat(device, random):
    recording = Recording(data=random.integers(0, 9, (1, 200)), rate=250, channels=["faint"])
    report = prove_changed(device, recording, preset(window=100, highpass=0, lowpass=0), shift=9)
    assert report.flags == {"flat": 1}


def test_every_limit_is_exact(device, random):
    recording = random_recording(random, 1, 2400)
    signal = recording.data[0]
    signal[:] = random.integers(-99, 100, len(signal))
    signal[[210, 410, 610, 810]] = 100, 101, -100, -101
    signal[1000:1099], signal[1201:1301] = 3, 3
    signal[[999, 1099, 1200, 1301]] = 4
    signal[1400:1410], signal[1600:1611], signal[1895:1906] = 2**23 - 1, -(2**23), 2**23 - 1
    settings = preset(
        window=100, hop=50, highpass=0, lowpass=0, artefact_uv=100, clip_tolerance=0.1
    )
    windows = windows_of(device, recording, settings)
    flagged = {flag: [w.index for w in windows if flag in w.flags] for flag in Flag}
    assert flagged[Flag.FLAT] == [1250, 1300]
    assert flagged[Flag.CLIPPED] == [1550, 1600, 1850]
    assert [start for start in flagged[Flag.ARTEFACT] if start < 1300] == [350, 400, 750, 800]


def test_further_grids_and_spot_checks_are_proved_or_refused(device, random):
    recording = random_recording(random, 1, 1500)
    recording.data[0, 700:720] = np.nan
    settings = preset(window=100, hop=30, grids={"lz": (250, 120)})
    spots = preset(window=100, hop=50, send="windows", prove_every=5)
    if not device.identity.tags:
        with pytest.raises(cortexity.RefusedError, match="does not take"):
            device.play(recording, settings)
        return
    assert prove(device, recording, settings).windows == 47 + 11
    device.play(recording, spots)
    report = cortexity.verify(device)
    assert (report.failures, report.windows_verified) == ([], 6)


def test_every_byte_and_the_rails_cross_the_link(device):
    counts = np.concatenate([np.arange(256) * 0x010101, [0x7FFFFF, 0x800000, 0xFFFFFF, 0x030303]])
    counts = (counts ^ 0x800000) - 0x800000
    device.play(Recording(data=counts[None], rate=250, channels=["all"]), SHORT)
    assert np.hstack([block.counts for block in device.samples()]).tolist() == [counts.tolist()]


def test_any_settings(device, random):
    channels = min(device.identity.max_channels, 2)
    for _ in range(6):
        window = int(random.integers(16, 400))
        settings = cortexity.Settings(
            window=window,
            hop=int(random.integers(20, 500)),
            highpass=float(random.choice([0, 0.01, 2])),
            lowpass=float(random.choice([0, 20])),
            notch=float(random.choice([0, 24])),
            threshold=str(random.choice(["median", "mean", "midpoint"])),
            ties=str(random.choice(["high", "low"])),
            kmin=int(random.integers(1, 4)),
        )
        recording = random_recording(
            random, channels, 900, rate=float(random.choice([50, 173.61, 1000]))
        )
        assert prove(device, recording, settings).windows == channels * (
            (900 - window) // settings.hop + 1
        )


def test_a_hop_of_one_and_the_longest_window(device, random):
    assert prove(device, random_recording(random, 1, 60), preset(window=16, hop=1)).windows == 45
    assert prove_if_it_fits(device, random, 1, device.identity.max_window).windows == 1


def test_as_many_channels_as_it_says(device, random):
    channels = device.identity.max_channels
    assert prove_if_it_fits(device, random, channels, 2000).windows == channels


@pytest.mark.parametrize(
    ("part", "value", "flag", "starts", "has_values"),
    [
        (slice(700, 950), 3.0, Flag.FLAT, [700, 800, 900], False),
        (slice(750, 751), np.nan, Flag.GAP, [600, 700], False),
        (slice(750, 751), 2.0**23 - 1, Flag.CLIPPED, [600, 700], True),
        (slice(750, 751), 1500.0, Flag.ARTEFACT, [600, 700], True),
    ],
)
def test_flags_mark_the_windows_hit(device, random, part, value, flag, starts, has_values):
    recording = random_recording(random, 1, 1200)
    recording.data[0, part] = value
    windows = windows_of(device, recording, preset(window=200, hop=100, highpass=0, lowpass=0))
    assert [window.index for window in windows if flag in window.flags] == starts
    for window in windows:
        expected = has_values or flag not in window.flags
        assert math.isfinite(window.lz) == math.isfinite(window.higuchi) == expected


def test_settling_follows_the_start_and_each_gap(device, random):
    recording = random_recording(random, 1, 1500)
    recording.data[0, 800:810] = np.nan
    flagged = [w.index for w in windows_of(device, recording) if Flag.SETTLING in w.flags]
    assert flagged == [0, 100, 200, 300, 700, 800, 900, 1000, 1100, 1200]  # for 398 samples


def test_an_undefined_dimension_is_flagged(device):
    recording = Recording(data=np.resize([5, -5], (1, 200)), rate=250, channels=["alternating"])
    [window] = windows_of(device, recording, preset(window=200, highpass=0, lowpass=0))
    assert window.flags == Flag.UNDEFINED
    assert math.isnan(window.higuchi)
    assert window.values["phrases"] == 3


def test_gaps_keep_their_length_at_both_ends(device, random):
    recording = random_recording(random, 1, 70_000)
    recording.data[0, :1] = recording.data[0, 300:556] = recording.data[0, 1000:] = np.nan
    settings = preset(window=200, hop=3001)
    recording.data[0, 3001:3300] = np.arange(299) % 17
    assert prove(device, recording, settings).samples_lost == 1 + 256 + 69_000 - 299
    device.play(recording, settings)
    gaps = [(event.index, event.length) for event in device if isinstance(event, Gap)]
    assert gaps == [(0, 1), (300, 256), (1000, 2001), (3300, 66_700)]


@pytest.mark.parametrize(("send", "kind"), [("samples", Samples), ("windows", Window)])
def test_samples_or_windows_alone(device, random, send, kind):
    device.play(random_recording(random, 1, 400), preset(window=200, hop=100, send=send))
    assert {type(event) for event in device} == {kind}
    assert (device.health.samples, device.health.samples_lost) == (400, 0)


def test_the_index_outlives_32_bits(device, random):
    recording = random_recording(random, 1, 900)
    device.play(recording, SHORT)
    late = dataclasses.replace(device.stream._config, first_index=2**40 - 450)
    device._begin(late, device._running().played, [])
    assert cortexity.verify(device).windows_verified == 8
    device._begin(late, device._running().played, [])
    assert [window.index for window in device.windows()][-1] == 2**40 + 250


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"window": 4097}, lib.CX_BAD_WINDOW),
        ({"window": 15}, lib.CX_TOO_SHORT_FOR_K),
        ({"hop": 0}, lib.CX_BAD_HOP),
        ({"kmax": 65}, lib.CX_BAD_K),
        ({"rate": 49_999_999}, lib.CX_BAD_RATE),
        ({"lowpass": 125_000_000}, lib.CX_BAD_LOWPASS),
        ({"channels": ()}, lib.CX_BAD_CHANNELS),
        ({"block": 0}, lib.CX_BAD_BLOCK),
        ({"measures": 1 << 31}, lib.CX_BAD_OPTION),
    ],
)
def test_a_refusal_leaves_the_stream_running(device, random, changes, status):
    device.play(random_recording(random, 1, 200), SHORT)
    assert ask_to_start(device, **changes).status == status
    assert len(list(device.windows())) == 1


def test_noise_and_unknown_messages_are_skipped(device, random):
    line = device._line
    line.transport.write(random.bytes(100) + Frame(0xA5, 1, b"later").encode())
    assert line.ask(0x7E, b"from the future").status == lib.CX_UNKNOWN_COMMAND
    assert line.ask(lib.CX_COMMAND_INPUT).status == lib.CX_MALFORMED
    assert line.ask(lib.CX_COMMAND_HELLO, b"a longer payload").status == lib.CX_OK


def test_stop_ends_the_stream(device, random):
    device.play(random_recording(random, 1, 100_000), SHORT)
    for _ in device.windows():
        device.stop()
    assert device.health.ended == "stopped"
    assert 200 <= device.health.samples < 100_000
    assert device.health.samples_lost == device.health.windows_lost == 0
