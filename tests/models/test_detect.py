import json

import numpy as np
import pytest

import cortexity
from cortexity import Detector, Recording, detect
from cortexity.cli import main
from cortexity.models._scoring import Found, score
from support import splices

RATE = 128
SECONDS = np.arange(300 * RATE) / RATE


@pytest.fixture(scope="module")
def calm(recordings):
    return splices.segments(recordings / "bonn", "NF")


def background(random, channels=1):
    """Synthetic, five minutes."""
    noise = random.normal(0, 8, (channels, len(SECONDS)))
    return np.array([np.convolve(row, np.hanning(7), "same") for row in noise])


def during(start, length):
    return (start <= SECONDS) & (start + length > SECONDS)


def rhythm(start, length, size=150):
    return during(start, length) * size * np.sin(2 * np.pi * 5 * SECONDS)


def spans(data, **options):
    """By the amplitude rule."""
    options = {"detector": Detector()} | options
    recording = Recording(data=data, rate=RATE, channels=[f"E{n}" for n in range(len(data))])
    return [event[:2] for event in detect(recording, **options).events]


def near(*expected):
    return [pytest.approx(span, abs=1.5) for span in expected]


@pytest.mark.parametrize("detector", [None, Detector()])
def test_bonn_seizures_are_found(recordings, calm, random, detector):
    ictal = splices.segments(recordings / "bonn", "S")
    found = [
        splices.is_found(detect(splices.around(s, calm, random), detector=detector)) for s in ictal
    ]
    assert np.mean(found) >= 0.9


def test_the_joins_raise_nothing(calm, random):
    run = [splices.levelled(calm[i]) + random.normal(0, 100) for i in random.permutation(100)]
    assert detect(splices.joined(run)).events == []


def test_an_hour_without_seizures_raises_nothing(recordings):
    [file] = (recordings / "background").glob("*.mat")
    found = detect(file, rate=256)
    assert found.events == []
    assert found.watched_s > 3500


@pytest.mark.parametrize("gain", [1e-6, 1, 1000])
def test_gain_and_offset_make_no_difference(random, gain):
    assert spans((background(random) + rhythm(120, 30) + 3000) * gain) == near((120, 30))


def test_complexity_may_rise(random):
    data = background(random) + during(120, 60) * random.normal(0, 20, len(SECONDS))
    entropies = cortexity.permutation_entropy(data.reshape(5, -1))
    assert entropies[2] > entropies[1] + 0.1
    assert spans(data) == near((120, 60))


def test_a_weak_rise_must_last_longer(random):
    data = background(random) * (1 + 0.8 * (during(110, 25) + during(200, 60)))
    assert spans(data) == near((200, 60))


def test_the_least_duration_and_the_refractory_time(random):
    data = background(random) + rhythm(100, 5) + rhythm(140, 12) + rhythm(162, 12) + rhythm(230, 12)
    assert spans(data) == near((140, 12), (230, 12))
    assert len(spans(data, detector=Detector(duration_s=3, refractory_s=0))) == 4


def test_channels_must_agree(random):
    data = background(random, 4) + np.outer([1, 0, 0, 0], rhythm(110, 20))
    data += np.outer([0, 1, 1, 0], rhythm(200, 20))
    assert spans(data) == near((200, 20))
    assert spans(data, detector=Detector(channels=3)) == []
    assert spans(data[:2] * [[1], [0]]) == near((110, 20))  # it need not wait for a dead channel


def test_a_fast_recording_with_an_empty_channel(random):
    data = np.repeat(background(random, 2) + rhythm(120, 30), 16, axis=1) * [[1], [np.nan]]
    found = detect(Recording(data=data, rate=16 * RATE, channels=["a", "b"]))
    assert [event[:2] for event in found.events] == near((120, 30))
    assert found.channels == ["a"]
    assert "every 3 samples are averaged, to give 682.667 Hz" in found.notices


def test_it_is_causal_and_reports_an_unfinished_seizure(random):
    data = background(random) + rhythm(120, 100)
    assert spans(data[:, : 140 * RATE]) == near((120, 20))


@pytest.mark.parametrize("measure", [None, "line_length"])
@pytest.mark.parametrize("trouble", ["flat", "missing", "holed", "clipped", "railed", "silent"])
def test_trouble_never_raises_it(random, trouble, measure):
    data, part = background(random), during(120, 90)
    data[0, part] = {
        "flat": 12.0,
        "missing": np.nan,
        "holed": np.where(SECONDS % 3 < 1, np.nan, data[0])[part],
        "clipped": (40 * data[0, part]).clip(-400, 400),
        "railed": 400 * np.sign(np.sin(7 * SECONDS[part])),
        "silent": random.normal(0, 0.05, part.sum()) if measure is None else 0.0,
    }[trouble]
    assert spans(data, measure=measure) == []


@pytest.mark.parametrize("measure", ["lyapunov", "higuchi", "permutation_entropy"])
def test_a_single_measure(random, measure):
    [(onset, duration)] = spans(background(random) + rhythm(150, 60, 400), measure=measure)
    assert onset == pytest.approx(150, abs=8)
    assert duration == pytest.approx(60, abs=12)


def test_monitor_and_detect_give_the_same_events(recordings, calm, random, tmp_path, capsys):
    recording = splices.around(np.loadtxt(recordings / "bonn/S001.txt"), calm, random)
    np.savetxt(file := tmp_path / "spliced.txt", recording.data[0], "%d")
    (truth := tmp_path / "truth.tsv").write_text(
        f"onset\tduration\teventType\n0\t100\tbckg\n{splices.ONSET_S}\t23.6\tsz_foc\n"
    )
    common = [str(file), "--rate", "173.61", "--json"]
    assert main(["detect", *common, "--truth", str(truth), "-o", str(tmp_path / "e.tsv")]) == 0
    found = json.loads(capsys.readouterr().out)
    [event] = found["events"]
    assert main(["monitor", *common, "--detect", "--speed", "max"]) == 0
    assert json.loads(capsys.readouterr().out)["seizures"] == [
        {"onset_s": event["onset_s"], "duration_s": event["duration_s"]}
    ]
    assert (found["score"]["sensitivity"], found["score"]["false_alarms"]) == (1, 0)
    assert found["score"]["median_delay_s"] == pytest.approx(event["alarm_s"] - splices.ONSET_S)
    assert detect(file, rate=173.61).score(tmp_path / "e.tsv").found == 1
    assert main(["detect", *common, "-o", str(truth), "--truth", str(truth), "--overwrite"]) == 2


def test_scores():
    events = [Found(100, 30, 110), Found(1000, 20, 1010), Found(2005, 600, 2020)]
    result = score(events, [(2000, 700), (95, 40), (100, 10), (5000, 60)], 7200)
    assert (result.seizures, result.found, result.false_alarms) == (3, 2, 1)
    assert (result.false_alarms_an_hour, result.delays_s) == (0.5, [15, 20])


def test_a_truth_with_no_seizures(tmp_path):
    (truth := tmp_path / "t.tsv").write_text("onset\tduration\n")
    result = score([Found(100, 30, 110)], truth, 3600)
    assert (result.sensitivity, result.false_alarms_an_hour) == (None, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("first,last\n1,2", "has no column 'onset'"),
        ("onset,duration\n1,n/a", "line 2 has the duration 'n/a'"),
        ("onset,duration\n9000,5", "the recording runs from 0 to 3600 s"),
    ],
)
def test_a_bad_truth_is_refused(text, message, tmp_path):
    (truth := tmp_path / "t.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        score([], truth, 3600)


def test_a_recording_shorter_than_the_baseline_is_refused(random):
    with pytest.raises(ValueError, match="lasts 60 s, and the detector takes the first 90 s"):
        spans(background(random)[:, : 60 * RATE])
