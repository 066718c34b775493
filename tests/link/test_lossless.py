"""Sending again, compression, and what fits the line."""

import dataclasses
import math
import struct

import numpy as np
import pytest

import cortexity
from cortexity import Gap, LineFaults, Recording, Samples, preset
from cortexity.native import lib
from cortexity.simulation._signals import recorded_signal, synthetic_signal
from support.links import meddled

SHORT = preset(window=200, hop=100)
MICROVOLTS_A_COUNT = 4.5e6 / 24 / (2**23 - 1)


def sim(inputs=8, faults=None):
    return cortexity.connect("sim", speed=math.inf, inputs=inputs, faults=faults, timeout=2)


def gaps_around_true_samples(device, truth, first=0):
    gaps, position = [], first
    for event in device:
        if isinstance(event, Samples | Gap):
            assert event.index == position
            position = event.end
        if isinstance(event, Gap):
            gaps.append((event.index - first, event.length))
        elif isinstance(event, Samples):
            assert np.array_equal(event.counts, truth[:, event.index - first : event.end - first])
    assert position - first == truth.shape[1]
    assert sum(length for _, length in gaps) == device.health.samples_lost
    return gaps


def synthetic_truth(inputs, samples):
    cycles = synthetic_signal(inputs).pieces(250)
    return np.hstack([next(cycles) for _ in range(samples // 40_000 + 1)])[:, :samples]


def test_an_hour_with_one_byte_in_10000_damaged_loses_nothing():
    with sim(faults=LineFaults(corrupt=5e-5, drop=5e-5, seed=1)) as device:
        device.start(duration=3600)
        assert gaps_around_true_samples(device, synthetic_truth(8, 900_000)) == []
    health = device.health
    assert (health.windows, health.windows_lost, health.frames_lost) == (8 * 899, 0, 0)
    assert health.frames_recovered > 500


@pytest.mark.parametrize("seed", range(2))
def test_with_one_byte_in_100_damaged_no_sample_is_wrong_and_every_loss_is_counted(seed):
    with sim(faults=LineFaults(corrupt=5e-3, drop=5e-3, seed=seed)) as device:
        device.start(SHORT, duration=6)
        assert gaps_around_true_samples(device, synthetic_truth(8, 1500)) != []
    assert device.health.samples > 0
    assert device.health.windows + device.health.windows_lost == 8 * 14


def test_injection_and_the_proof_on_a_faulty_line(random):
    data = random.integers(-500, 500, (4, 20_000))
    with sim(faults=LineFaults(corrupt=1e-4, drop=1e-4, seed=2)) as device:
        device.play(Recording(data=data, rate=250, channels=list("abcd")))
        report = cortexity.verify(device)
    assert (report.ok, report.windows_verified, report.samples_lost) == (True, 4 * 19, 0)
    assert report.frames_recovered > 0


@pytest.mark.parametrize(("length", "block"), [(1, 1), (256, 16), (65_536, 256)])
def test_what_cannot_be_recovered_is_an_exact_gap_across_32_bits(length, block):
    first = 2**32 - 512 - length // 2 // block * block

    def blackout(frame):
        is_samples = frame.type == lib.CX_MESSAGE_SAMPLES
        place = struct.unpack_from("<Q", frame.payload, 2)[0] - first if is_samples else -1
        return None if 512 <= place < 512 + length else frame

    device = meddled(blackout, signal=synthetic_signal(1))
    config = device.start(preset(send="samples"), duration=(1024 + length) / 250)._config
    device._begin(dataclasses.replace(config, first_index=first, block=block), None, [])
    assert gaps_around_true_samples(device, synthetic_truth(1, 1024 + length), first) == [
        (512, length)
    ]


def test_recovery_across_the_wrap_of_frame_numbers():
    lost = []

    def lose_once(frame):
        near_wrap = frame.type != lib.CX_MESSAGE_REPLY and (frame.sequence + 3) % 65_536 < 6
        return lost.append(frame) if near_wrap and frame not in lost else frame

    device = meddled(lose_once, signal=synthetic_signal(1))
    config = device.start(preset(send="samples"), duration=66_000 / 250)._config
    device._begin(dataclasses.replace(config, block=1), None, [])
    assert gaps_around_true_samples(device, synthetic_truth(1, 66_000)) == []
    assert device.health.frames_recovered >= 6


@pytest.mark.parametrize("kind", ["full scale", "rails", "constant", "spikes", "walk"])
def test_compression_is_lossless_and_never_longer(kind, random):
    shape = (3, 2000)
    data = {
        "full scale": random.integers(-(2**23), 2**23, shape),
        "rails": random.choice([-(2**23), 2**23 - 1], shape),
        "constant": np.zeros(shape),
        "spikes": (random.random(shape) < 0.01) * 8e6 - 4e6,
        "walk": np.cumsum(random.integers(-99, 99, shape), axis=1),
    }[kind]
    sizes = []
    device = meddled(
        lambda f: sizes.append(len(f.payload) * (f.type == lib.CX_MESSAGE_SAMPLES)) or f
    )
    device.play(Recording(data=data, rate=250, channels=list("abc")), preset(send="samples"))
    np.testing.assert_array_equal(np.hstack([block.data for block in device.samples()]), data)
    assert sum(sizes) - 24 * np.count_nonzero(sizes) <= 3 * data.size


def bytes_sent(settings, **options):
    sizes = []
    device = meddled(lambda frame: sizes.append((frame, len(frame.encode()))) or frame, **options)
    device.start(settings, duration=80)
    assert list(device)
    return [(frame, size) for frame, size in sizes if frame.type != lib.CX_MESSAGE_REPLY]


def test_16_channels_of_a_real_cyton_fit_115200_baud(recordings):
    """Its 8 channels are used twice. Each 4 s must fit, for a queue holds much less than that."""
    path = recordings / "formats/openbci/gui-v4.txt"
    microvolts = np.loadtxt(path, delimiter=",", comments="%", usecols=range(1, 9)).T
    counts = np.round(np.vstack([microvolts, microvolts]) / MICROVOLTS_A_COUNT)
    recording = Recording(data=counts, rate=250, channels=list("abcdefghijklmnop"))
    by_hop = np.zeros(21)
    for frame, size in bytes_sent(preset(), signal=recorded_signal(recording._digitise(None, 16))):
        by_hop[struct.unpack_from("<Q", frame.payload, 2)[0] // 1000] += size
    print(f"mean {by_hop.sum() / 80:.0f}, most {by_hop.max() / 4:.0f} bytes a second")
    assert 5000 < by_hop.max() / 4 <= 11_520


def test_results_alone_take_at_most_one_percent():
    """Between windows the host asks the silent device how it is, once a second."""
    sizes = [size for _, size in bytes_sent(preset(send="windows"), signal=synthetic_signal(8))]
    device = meddled()
    name = struct.pack("<H", device.start(preset(send="windows"))._config.stream)
    answer = 11 + 4 + len(device._line.ask(lib.CX_COMMAND_PING, name).body)
    print(f"{max(sizes)} + 3 * {answer} bytes a hop")
    assert len(sizes) == 19 + 1
    assert max(sizes) + 3 * answer <= 0.01 * 8 * 3 * 1000


def test_what_cannot_fit_the_line_is_refused_with_the_arithmetic():
    device = meddled(signal=synthetic_signal(32))
    device.identity = dataclasses.replace(device.identity, baud=115_200)
    assert device.start(channels=8).notices == ()
    assert "only compressed" in device.start(channels=16).notices[0]
    assert device.start(preset(send="windows")).notices == ()
    with pytest.raises(ValueError, match=r"32 channels at 250 Hz.*need \d{5} bytes.*carries 11520"):
        device.start()
    with pytest.raises(ValueError, match="a hop of 1, need"):
        device.start(preset(hop=1, send="windows"), channels=4)
