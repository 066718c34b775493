import dataclasses
import errno
import math

import numpy as np
import pytest

import cortexity
from cortexity import Device, LinkError, preset
from cortexity.link._frames import Frame
from cortexity.native import lib
from cortexity.simulation._signals import synthetic_signal
from support.links import Meddler, meddled, noisy, on_nth, virtual_transport
from support.signals import eeg_like

SHORT = preset(window=200, hop=100)


def drop(_):
    return None


def test_iterating_starts_the_default_stream():
    with cortexity.connect("sim", speed=math.inf) as device:
        window = next(device.windows())
        assert (window.label, window.index, device.stream.synthetic) == ("SIM1", 0, True)
        assert 0.5 < window.lz < 0.8
        block = next(device.samples())
        assert (block.index, block.device_time_us) == (2000, 8_000_000)
        np.testing.assert_allclose(block.data, block.counts * 0.022352, rtol=1e-4)


def test_the_synthetic_eeg_is_simpler_in_every_state_than_awake():
    with cortexity.connect("sim", speed=math.inf, inputs=1) as device:
        device.start(preset(hop=10_000, window=4000), duration=160)
        waking, *others = device.windows()
    assert len(others) == 3
    assert all(w.lz < waking.lz - 0.2 and w.higuchi < waking.higuchi - 0.2 for w in others)


def test_a_lost_frame_is_an_exact_gap_and_the_proof_resumes():
    device = meddled(on_nth(lib.CX_MESSAGE_SAMPLES, 30, drop))
    device.start(SHORT, duration=10)
    report = cortexity.verify(device)
    assert (report.ok, report.samples, report.samples_lost, report.frames_lost) == (
        True,
        2475,
        25,
        1,
    )
    # Samples 750 to 775 are lost. The next checkpoint is at 1200: windows 600 to 1100 go unproved.
    assert (report.windows, report.windows_verified) == (48, 36)


@pytest.mark.parametrize("seed", range(3))
def test_injection_repeats_what_the_line_damaged(seed, random):
    device = meddled(outgoing=noisy(seed, 0.15), timeout=0.5)
    device.play(eeg_like(random, 8, 2000), SHORT)
    report = cortexity.verify(device)
    assert (report.ok, report.samples, report.windows_verified) == (True, 2000, 8 * 19)


def test_injection_keeps_within_the_receive_window(random):
    transport = virtual_transport()
    unread = []
    device = Device(
        Meddler(
            transport,
            outgoing=lambda f: unread.append(len(transport._device.inbox + f.encode())) or f,
        )
    )
    device.identity = dataclasses.replace(device.identity, max_payload=600)
    device.play(eeg_like(random, 32, 1000), SHORT)
    assert cortexity.verify(device).ok
    assert 1000 < max(unread) <= device.identity.receive_window


def test_a_lost_end_is_made_up_for():
    device = meddled(on_nth(lib.CX_MESSAGE_END, 0, drop), timeout=0.25)
    device.start(SHORT, duration=1)
    assert len(list(device.windows())) == 2
    assert device.health.ended == "complete"


def test_a_lost_reply_to_start_does_not_restart_the_stream():
    def is_start(frame):
        return frame.type == lib.CX_MESSAGE_REPLY and frame.payload[2] == lib.CX_COMMAND_START

    starts = []
    device = meddled(
        lambda f: None if is_start(f) and not starts and not starts.append(f) else f, timeout=0.25
    )
    device.start(SHORT, duration=2)
    assert cortexity.verify(device).windows_verified == 8
    assert (device.health.samples, device.health.frames_lost) == (500, 0)


def test_a_late_joiner_verifies_from_the_next_checkpoint():
    transport = virtual_transport()
    first = Device(transport)
    first.start(SHORT, duration=60)
    next(first.windows())
    with pytest.MonkeyPatch.context() as patch:  # or it would run to its end while it is asked
        patch.setattr(transport._device, "_due", lambda: 0)
        late = Device(transport)
        assert late.join().window == 200
    report = cortexity.verify(late)
    assert (report.ok, report.samples_lost, report.windows_lost) == (True, 0, 0)
    assert 0 < report.samples < 15_000
    assert report.windows - 2 * 7 <= report.windows_verified < report.windows
    assert report.whole_chain["higuchi"]["max"] < 0.01
    assert late.join() is None


def test_messages_from_a_later_version_are_skipped():
    def add_news(frame):
        if frame.type == lib.CX_MESSAGE_SAMPLES:
            return frame
        longer = frame._replace(payload=frame.payload + b"new field")
        return longer._replace(type=0xB0) if frame.type == lib.CX_MESSAGE_CHECKPOINT else longer

    device = meddled(add_news)
    device.start(SHORT, duration=2)
    assert cortexity.verify(device).windows_verified == 8
    assert device.health.frames_skipped == 1


@pytest.mark.parametrize(
    ("incoming", "words"),
    [
        (drop, "does not answer"),
        (lambda _: b"OpenBCI V3 8-16 channel$$$", "no Cortexity frame; check the baud rate"),
        (lambda frame: frame._replace(version=2), "speaks protocol 2"),
        (lambda frame: frame._replace(payload=frame.payload[:9]), "breaks the protocol"),
    ],
)
def test_what_is_no_such_device_is_named(incoming, words):
    with pytest.raises(LinkError, match=words):
        meddled(incoming, timeout=0.1)


def test_an_echo_is_no_answer():
    with pytest.raises(LinkError, match="does not answer"):
        cortexity.connect("loop://", timeout=0.1)


def test_a_device_that_dies_or_resets_raises():
    device = meddled(timeout=0.2)
    device.start()
    device._line.transport.port.incoming = drop
    with pytest.raises(LinkError, match="stopped answering"):
        list(device)

    device = meddled(timeout=0.2)
    device.start()
    device._line.transport.port.transport = virtual_transport()
    with pytest.raises(LinkError, match="was reset"):
        list(device)


def test_closing_stops_a_stream_that_we_started():
    transport = virtual_transport()
    with Device(transport) as device:
        device.start()
    assert Device(transport).join() is None


def test_a_fixed_rate_and_a_dropped_corner_are_told():
    device = Device(virtual_transport(synthetic_signal(1, rate=125)))
    stream = device.start()
    assert stream.rate == 125
    assert "ADC runs at 125 Hz" in stream.notices[0]
    assert "70 Hz low-pass is left out" in stream.notices[1]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"window": 4097}, "4097, but must be 2 to 4096"),
        ({"window": 10}, "needs at least 16 samples"),
        ({"window": 200.5}, "whole number"),
        ({"hop": 0}, "hop is 0"),
        ({"rate": 1001}, "50 to 1000 Hz"),
        ({"rate": math.nan}, "50 to 1000 Hz"),
        ({"kmax": 65}, "2 to 64"),
        ({"highpass": -1}, "at least 0"),
        ({"highpass": 1e-9}, "from 0.01 Hz"),
        ({"highpass": math.inf}, "20 % of the rate"),
        ({"highpass": 10, "lowpass": 5}, "above the high-pass"),
        ({"send": "all"}, "both, samples, windows"),
    ],
)
def test_impossible_settings_name_the_limit(changes, words):
    with pytest.raises(ValueError, match=words):
        meddled().start(preset(**changes))


def test_garbled_payloads_never_crash_the_client(random):
    def garble(frame):
        if frame.type in (lib.CX_MESSAGE_REPLY, lib.CX_MESSAGE_END) or random.random() < 0.7:
            return frame
        keep = int(random.integers(10, len(frame.payload)))
        return Frame(frame.type, frame.sequence, frame.payload[:keep] + random.bytes(keep % 7))

    device = meddled(garble)
    device.start(SHORT, duration=60)
    cortexity.verify(device)
    assert device.health.frames_skipped > 0
    assert device.health.samples + device.health.samples_lost == 15_000


def test_a_forbidden_port_names_the_remedy(monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr("serial.serialposix.os.open", refuse)
    with pytest.raises(LinkError, match="permission is denied.*dialout"):
        cortexity.connect("/dev/null")


@pytest.mark.parametrize(("capacity", "notices"), [(None, 0), (10_000, 0), (1000, 1)])
def test_a_stream_that_its_line_cannot_carry_has_a_notice(capacity, notices):
    transport = virtual_transport(synthetic_signal(4))
    transport.bytes_a_second = capacity
    with Device(transport) as device:
        stream = device.start(SHORT, duration=1)
    assert sum("the line carries" in notice for notice in stream.notices) == notices
