"""What a real pylsl inlet receives."""

import math
import sys
import time

import numpy as np
import pytest

import cortexity
from cortexity.live._lsl import LslOutlet
from support.tools import ROOT, run

pytestmark = pytest.mark.bridges
SHORT = cortexity.Settings(window=100, hop=50)


def listen(pylsl, name):
    wanted = [name, f"{name}-measures", f"{name}-markers"]
    found = pylsl.resolve_bypred(f"starts-with(name, '{name}')", 3, 30)
    inlets = {info.name(): pylsl.StreamInlet(info) for info in found}
    for inlet in inlets.values():
        inlet.open_stream(30)
    return [inlets[each] for each in wanted]


def pull(inlet, count):
    rows, stamps = inlet.pull_chunk(30, count)
    assert len(stamps) == count
    assert inlet.pull_sample(0.0) == (None, None)
    return np.array(rows), np.array(stamps)


def test_samples_measures_and_markers_with_their_metadata(pylsl, name):
    with cortexity.connect("sim", inputs=2, speed=math.inf) as device:
        device.start(SHORT, duration=2)
        with LslOutlet(device, name) as outlet:
            raw, measures, markers = listen(pylsl, name)
            marked = device.mark("eyes <closed> é")
            events = list(device)
            outlet.publish(events)
            rows, stamps = pull(raw, 500)
            values, window_stamps = pull(measures, 9)
            [[text]], [marker_stamp] = pull(markers, 1)
            info, columns = raw.info(30), measures.info(30)

    sent = np.hstack([event.data for event in events if isinstance(event, cortexity.Samples)])
    np.testing.assert_array_equal(rows.T, sent)
    np.testing.assert_allclose(np.diff(stamps), 1 / 250, atol=1e-4)
    assert (info.type(), info.nominal_srate()) == ("EEG", 250)
    assert info.get_channel_labels() == ["SIM1", "SIM2"]
    assert info.get_channel_units() == ["microvolts"] * 2
    assert info.desc().child("acquisition").child_value("synthetic") == "true"

    windows = [event for event in events if isinstance(event, cortexity.Window)]
    table = dict(zip(columns.get_channel_labels(), values.T, strict=True))
    for window in windows:
        for measure in window.values.keys() - {"checksum"}:
            published = table[f"{window.label} {measure}"][window.index // 50]
            np.testing.assert_equal(published, window.values[measure])
        assert table[f"{window.label} flags"][window.index // 50] == window.flags
    assert (len(windows), columns.nominal_srate()) == (18, 5)
    np.testing.assert_allclose(window_stamps, stamps[99::50], atol=1e-4)
    assert (text, marker_stamp) == ("eyes <closed> é", pytest.approx(stamps[marked], abs=1e-4))


def test_stamps_follow_the_sample_clock_and_not_the_arrival(pylsl, name):
    with cortexity.connect("sim", inputs=1) as device:
        device.start(SHORT, duration=1)
        with LslOutlet(device, name) as outlet:
            events = list(device)
            raw, *_ = listen(pylsl, name)
            outlet.publish(events)  # all at once, and late
            _, stamps = pull(raw, 250)
        taken = np.array([device.time_of(index) for index in range(250)])
    offset = min(-time.monotonic() + pylsl.local_clock() for _ in range(9))
    np.testing.assert_allclose(stamps, taken + offset, atol=1e-4, rtol=0)


def test_stamps_never_run_back_when_the_fit_improves(pylsl, name):
    with cortexity.connect("sim", inputs=1) as device:
        device.start(SHORT, duration=1)
        with LslOutlet(device, name) as outlet:
            blocks = list(device.samples())
            raw, *_ = listen(pylsl, name)
            outlet.publish(blocks[:2])
            clock = device._running().clock
            # Well after the stream, since the clock ignores news that is older than its latest.
            clock.note(500, clock.time_of(500) + clock.delay_s - 0.1)
            outlet.publish(blocks[2:])
            _, stamps = pull(raw, 250)
    assert np.diff(stamps).min() > 0.0019
    assert stamps[-1] - stamps[0] == pytest.approx(249 / 250 - 0.1, abs=1e-3)


def test_a_short_gap_is_nan_and_a_long_one_a_jump(pylsl, name, random):
    data = random.integers(-99, 99, (1, 3000)).astype(float)
    data[:, 200:207] = data[:, 500:2500] = np.nan
    with cortexity.connect("sim", speed=math.inf) as device:
        device.play(cortexity.Recording(data=data, rate=100, channels=["Cz"]), SHORT)
        with LslOutlet(device, name) as outlet:
            raw, _, markers = listen(pylsl, name)
            outlet.publish(device)
            rows, stamps = pull(raw, 1000)
            texts, marker_stamps = pull(markers, 2)
    kept = np.r_[:500, 2500:3000]
    np.testing.assert_array_equal(rows.T, data[:, kept])
    np.testing.assert_allclose(stamps - stamps[0], kept / 100, atol=1e-4)
    assert texts[:, 0].tolist() == ["gap of 7 samples (device)", "gap of 2000 samples (device)"]
    np.testing.assert_allclose(marker_stamps - stamps[0], [2, 5], atol=1e-4)


def test_each_event_is_published_before_the_next_is_asked_for(pylsl, name):
    with cortexity.connect("sim", speed=math.inf) as device:
        device.start(SHORT, duration=1)
        with LslOutlet(device, name) as outlet:
            _, _, markers = listen(pylsl, name)

            def events():
                yield cortexity.Marker(index=0, text="first")
                assert markers.pull_sample(timeout=10)[0] == ["first"]

            outlet.publish(events())


def test_misuse(pylsl, name):
    with cortexity.connect("sim", speed=math.inf) as device:
        for bad in ("", "it's", "a\nb"):
            with pytest.raises(ValueError, match="the LSL name"):
                LslOutlet(device, bad)
        with LslOutlet(device, name) as outlet:
            device.start()
            with pytest.raises(ValueError, match="another stream"):
                outlet.publish([])
        with pytest.raises(ValueError, match="is closed"):
            outlet.publish([])


def test_the_manual_s_example():
    page = (ROOT / "docs/bridges.md").read_text(encoding="utf-8")
    example = page.partition("```python\n")[2].partition("```")[0]
    assert run(sys.executable, "-c", example) == "250\n"


def test_a_seizure_is_a_marker_and_measures_have_units(pylsl, name):
    with cortexity.connect("sim", inputs=1, speed=math.inf) as device:
        device.start(cortexity.Settings(measures=("depth", "line_length", "variance")))
        with LslOutlet(device, name) as outlet:
            _, measures, markers = listen(pylsl, name)
            outlet.publish([cortexity.Seizure(index=2500, ongoing=True, onset=500, end=2500)])
            [[text]], _ = pull(markers, 1)
            info = measures.info(30)
    units = dict(zip(info.get_channel_types(), info.get_channel_units(), strict=True))
    assert "seizure" in text.lower()
    assert [units[measure] for measure in ("depth", "line_length", "variance")] == [
        "none",
        "microvolts",
        "microvolts^2",
    ]
