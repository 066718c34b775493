"""What comes from a real pylsl outlet."""

import json

import numpy as np
import pytest

import cortexity
from support.tools import process

pytestmark = pytest.mark.bridges
SHORT = cortexity.Settings(window=500, hop=250)


def outlet_of(pylsl, name, columns, rate=125, form="float32", source_id=None):
    info = pylsl.StreamInfo(
        name, "EEG", len(columns), rate, form, name if source_id is None else source_id
    )
    listed = info.desc().append_child("channels")
    for column in columns:
        entry = listed.append_child("channel")
        for key, value in zip(("label", "unit", "type"), column, strict=False):
            entry.append_child_value(key, value)
    return pylsl.StreamOutlet(info)


def send(outlet, data, index, rate=125):
    assert outlet.wait_for_consumers(30)
    outlet.push_chunk(np.ascontiguousarray(data.T), (1000 + np.asarray(index) / rate).tolist())


def test_a_surgery_in_volts_with_losses(pylsl, name, recordings, tmp_path):
    eeg = cortexity.read(recordings / "anaesthesia/case01.edf").data[0, 10000:15200]
    data = np.array([eeg * 1e-6, np.full(len(eeg), np.nan), -eeg / 1000])
    data[2, 3000:3004] = np.nan
    kept = np.setdiff1d(np.arange(len(eeg)), [700, *range(1500, 1800)])
    columns = [("Fp1", "volts", "EEG"), ("Aux", "", "Misc"), ("Fp2", "-3", "eeg")]
    outlet = outlet_of(pylsl, f"{name} & it's", columns, source_id="")
    with cortexity.connect(f"lsl:{name} & it's") as device:
        device.start(SHORT, duration=40)
        send(outlet, data[:, kept], kept)
        with cortexity.record(device, tmp_path / "a.cxr"):
            report = cortexity.verify(device)
    expected = np.array([eeg, -eeg])[:, :5000]
    expected[:, [700, *range(1500, 1800), *range(3000, 3004)]] = np.nan
    recording = cortexity.read(tmp_path / "a.cxr")
    np.testing.assert_allclose(recording.data, expected, atol=0.0501)
    assert (recording.channels, recording.units, recording.rate) == (
        ["Fp1", "Fp2"],
        ["µV"] * 2,
        125,
    )
    assert (report.ok, report.samples_lost, report.windows_verified) == (True, 305, 38)


def test_bare_integers_are_exact_and_a_stall_is_named(pylsl, name, random):
    data = random.integers(-(2**15), 2**15, (40, 103))
    outlet = outlet_of(pylsl, name, [()] * 40, form="int16")
    with cortexity.connect(f"lsl:{name}", timeout=3) as device:
        stream = device.start()
        send(outlet, data, np.r_[:100, 110:113])
        blocks = []
        with pytest.raises(cortexity.LinkError, match=f"lsl:{name} .* has stopped sending"):
            blocks.extend(device.samples())
        assert device.health.samples_lost == 10
    np.testing.assert_array_equal(np.hstack([block.data for block in blocks]), data[:32])
    assert (stream.channels[31].label, stream.channels[31].microvolts) == ("CH32", False)
    assert stream.channels[0].shift == 0  # the filter holds all 16 bits
    assert "?unit=V" in " ".join(stream.notices)
    assert "first 32 of 40" in " ".join(stream.notices)


def test_a_stream_that_ends_is_named(pylsl, name):
    outlet = outlet_of(pylsl, name, [("Cz",)], source_id="")
    with cortexity.connect(f"lsl:{name}?unit=mV&step=0.5", timeout=30) as device:
        device.start()
        send(outlet, np.full((1, 50), 0.25), range(50))
        assert next(device.samples()).data[0, 0] == 250
        del outlet
        with pytest.raises(cortexity.LinkError, match="has closed its stream"):
            list(device)


def test_a_sender_that_comes_back_leaves_a_gap(pylsl, name):
    outlet = outlet_of(pylsl, name, [("Cz", "microvolts")])
    with cortexity.connect(f"lsl:{name}", reconnect=60) as device:
        device.start(duration=8)
        send(outlet, np.ones((1, 120)), range(120))
        assert any(block.end == 120 for block in device.samples())
        del outlet
        send(outlet := outlet_of(pylsl, name, [("Cz", "uV")]), np.ones((1, 700)), range(400, 1100))
        gaps = [event for event in device if isinstance(event, cortexity.Gap)]
    assert [(gap.index, gap.length) for gap in gaps] == [(120, 280)]
    del outlet


def test_streams_that_cannot_be_used(pylsl, name):
    outlets = [
        outlet_of(pylsl, name, [()], source_id="left"),
        outlet_of(pylsl, name, [()], source_id="right", rate=2048),
        outlet_of(pylsl, f"{name}-keys", [()], rate=0, form="string"),
    ]
    assert len(pylsl.resolve_bypred(f"starts-with(name, '{name}')", len(outlets), 30)) == 3
    for source, words in {
        name: "2 streams fit .* or \\?source_id=right",
        f"{name}?source_id=right": "2048, but must be 50 to 1000 Hz",
        f"{name}-keys": "is no signal",
        "absent": f"found no stream lsl:absent .* choose from .*{name}",
        "": "names no stream",
        f"{name}?unit=kg": "must be V, mV",
    }.items():
        with pytest.raises((ValueError, cortexity.LinkError), match=words):
            cortexity.connect(f"lsl:{source}", timeout=0.5)


def test_one_command_proves_what_another_publishes(pylsl, name):
    with process("monitor", "sim", "--channels", "2", "--lsl-name", name) as publisher:
        assert "on LSL" in publisher.stderr.readline()
        with process("verify", f"lsl:{name}", "--window", "100", "--hop", "50", "--json") as reader:
            report = json.loads(reader.stdout.read())
    assert (report["ok"], report["synthetic"], report["channels"]) == (True, True, ["SIM1", "SIM2"])
    assert (report["samples"], report["windows_verified"]) == (200, 6)
