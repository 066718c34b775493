"""What a file knows reaches the user: in `info`, and in the tables of `analyze`."""

import json
import time
from datetime import datetime

import mne
import pandas as pd
import pytest

import cortexity
from cortexity import Annotation, Recording
from cortexity.analysis._analyze import Analysis
from cortexity.analysis._inputs import Input
from cortexity.analysis._recipe import make_recipe
from cortexity.analysis._run import Observer
from cortexity.files._source import Reading, Source


def test_the_command(folder, command):
    rows = ("10:00:00.000,1,5,2,", "10:00:00.004,2,6,2,go", "10:00:00.012,3,,2,")
    heading = "time,Fz (mV),EMG,battery,marker\n"
    (folder / "a.csv").write_text(heading + "".join(f"2024-03-09 {row}\n" for row in rows))
    found = json.loads(command("info", "a.csv", "--json")[1])
    assert (found["format"], found["start"]) == ("text", "2024-03-09T10:00:00")
    assert (found["rate"], found["samples"]) == (250, 4)
    assert [list(channel.values()) for channel in found["channels"]] == [
        ["Fz", "eeg", "µV", 1000, 3000, None, 1],
        ["EMG", "emg", "", 5, 6, None, 2],
    ]
    assert [found["gaps"][0]["onset_s"], found["annotations"][0]["text"]] == [0.008, "go"]
    text = command("info", "a.csv")[1]
    assert "1000 to 3000" in text
    assert "- left out, as not EEG: battery" in text


def test_a_file_without_a_rate_is_still_described(folder):
    (folder / "a.csv").write_text("a\x1b[31m\n1\n2\n")
    found = cortexity.info("a.csv")
    assert (found.rate, found.samples, "--rate" in found.notices[0]) == (None, 2, True)
    assert "\x1b" not in str(found)


def flagged(table, label):
    own = table.where(channel=label)
    return own["start_s"][["artefact" in flags for flags in own["flags"]]].tolist()


def test_bad_spans_are_flagged_and_go_back_to_mne(random):
    info = mne.create_info(["a", "b"], 250, "eeg")
    raw = mne.io.RawArray(random.normal(0, 1e-5, (2, 5000)), info, verbose="error")
    marks = [
        (4, 2, "BAD_move", ()),
        (9, 0.5, "bad lead", ("b",)),
        (15, 0, "boundary", ()),
        (18, 1, "eyes", ()),
    ]
    onsets, durations, texts, channels = zip(*marks, strict=True)
    raw.set_annotations(mne.Annotations(onsets, durations, texts, ch_names=channels))
    table = cortexity.analyze(raw, window="2s", hop="2s")
    assert (flagged(table, "a"), flagged(table, "b")) == ([4, 14], [4, 8, 14])
    assert tuple(cortexity.read(raw).to_mne().annotations.ch_names) == channels


def test_a_bad_span_after_a_long_gap(random):
    def pieces():
        return ((start, random.normal(0, 20, (1, 1000))) for start in (0, 500_000))

    marks = [Annotation(5005, 1, "BAD")]
    source = Source(
        rate=100, channels=["a"], units=["µV"], samples=501_000, pieces=pieces, annotations=marks
    )
    job = Analysis(
        inputs=[Input("a", lambda: source)],
        recipe=make_recipe(window=100, hop=100),
        reading=Reading(),
    )
    assert flagged(job.table(Observer())[0], "a") == [5005]


def test_the_time_of_day_follows_the_clocks(random, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        start = datetime(2024, 3, 31, 1, 59, 58).astimezone()
        night = Recording(data=random.normal(size=(1, 3000)), rate=250, channels=["a"], start=start)
        table = cortexity.analyze(night, time_of_day=True)
    time.tzset()
    assert list(table["time"]) == ["2024-03-31 01:59:58.000+01:00", "2024-03-31 03:00:02.000+02:00"]


def test_a_preset_far_below_the_rate_suggests_resampling(random):
    fast = Recording(data=random.normal(size=(1, 30_000)), rate=2000, channels=["a"])
    assert "--resample 250" in cortexity.analyze(fast, preset="shaw1999", measures="lz").notices[0]


@pytest.mark.parametrize(
    "measure", [cortexity.higuchi, cortexity.lempel_ziv, cortexity.line_length]
)
def test_a_frame_of_channels_is_warned_of(random, measure):
    frame = pd.DataFrame(random.normal(size=(200, 19)))
    with pytest.warns(UserWarning, match="each of its 200 rows"):
        measure(frame)
    assert measure(frame.T).shape == (19,)
