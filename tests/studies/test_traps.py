"""Ways in which a study could find an effect that is not there."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from cortexity import Table, analyze, study
from support.studies import one, windows

ABOUT = {"rate": 250.0, "window": 500, "highpass": 0.3, "lowpass": 70.0, "notch": 0.0}
ABOUT |= {"units": ["µV"], "channels": ["C"], "channel_numbers": [1], "notices": []}
ABOUT["prefilters"] = ["HP:0.1Hz LP:200Hz"]


def compared(*changes):
    """Two groups of two files, each with these changes to how it was measured."""
    files = [ABOUT | {"file": str(n)} | change for n, change in enumerate(changes)]
    table = windows([(str(n), "C", 0, "", n * n) for n in range(4)])
    table.parameters |= {"files": files, "titles": {"x": {"title": "X", "unit": "{unit}²"}}}
    return study({"file": range(4), "subject": range(4), "condition": "aabb"}, table=table)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rate": 500.0}, "sample rate .a: 2 with 250 Hz; b: 2 with 500 Hz.*--resample"),
        ({"window": 1000}, "window.*--window"),
        ({"lowpass": 0.0}, "lowpass filter"),
        ({"notch": 50.0}, "notch filter"),
        (
            {"prefilters": ["HP: 0.1 Hz LP:30Hz"]},
            "recorder's filters .a: 2 with none; b: 2 with LP 30",
        ),
        ({"units": [""]}, "unit"),
    ],
)
def test_groups_must_be_measured_alike(change, words):
    with pytest.raises(ValueError, match=f"the groups differ in their {words}"):
        compared({}, {}, change, change)
    with pytest.raises(ValueError, match="the groups differ"):
        compared({}, {}, {}, change)
    [notice] = compared({}, change, {}, change).notices
    assert "have the same mix" in notice


def test_rates_that_differ_by_a_clocks_rounding_are_alike():
    assert compared({}, {}, {"rate": 250.001}, {"rate": 249.998}).notices == []


def test_resampling_and_a_narrower_band_give_a_common_footing(folder, random):
    edfio = pytest.importorskip("edfio")
    for name, rate, corner in [("slow", 250, 100), ("fast", 500, 200)]:
        x, prefilter = random.normal(0, 20, 30 * rate), f"HP:0.1Hz LP:{corner}Hz"
        edfio.Edf([edfio.EdfSignal(x, rate, prefiltering=prefilter)]).write(f"{name}.edf")
    design = {"file": ["slow.edf", "fast.edf"], "subject": [1, 2], "condition": "ab"}
    with pytest.raises(ValueError, match="sample rate"):
        study(design)
    with pytest.raises(ValueError, match="recorder's filters"):
        study(design, resample=250)
    assert study(design, resample=250, lowpass=45).notices == []


def test_resampling_leaves_every_group_the_same_band(folder, random):
    """The filter takes the top off the fast files, which alone lowers a dimension by 0.02."""
    signal = pytest.importorskip("scipy.signal")
    x = random.normal(0, 20, 20_000)
    for name, rate, values in [("slow", 250, x), ("fast", 500, signal.resample(x, 2 * len(x)))]:
        np.savetxt(f"{name}.csv", values, "%.3f", header=f"fs = {rate}")
    design = {"file": ["slow.csv", "fast.csv"], "subject": [1, 2], "condition": "ab"}
    recipe = {"resample": 250, "lowpass": 0, "measures": "higuchi", "workers": 1}
    slow, fast = study(design, **recipe).means["mean"]
    assert slow == approx(fast, abs=0.001)
    with pytest.raises(ValueError, match="differ in their filter against aliasing"):
        study(design, table=analyze(design["file"], **recipe))
    with pytest.raises(ValueError, match="sample rate"):  # before a window is found too long
        study(design, window=10**6)


@pytest.mark.parametrize(("heading", "cell"), [("Window", "0-60"), ("Time (min)", "1 to 2")])
def test_a_span_in_one_cell_is_not_ignored(heading, cell):
    with pytest.raises(ValueError, match="looks like a time"):
        timed([heading], cell)


def test_a_stretch_that_outlasts_its_file():
    table = windows([("f", "C", 0, "", 1)])
    table.parameters["files"] = [ABOUT | {"file": "f", "samples": 15_000}]
    design = [{"file": "f", "subject": 1, "condition": "a", "end_min": 60}]
    [notice] = study(design, table=table).notices
    assert "ends at 3600 s, but its file at 60 s" in notice


def test_filters_that_only_some_files_state():
    narrow, silent = {"prefilters": ["LP:30Hz"]}, {"prefilters": []}
    [notice] = compared(narrow, narrow, silent, silent).notices
    assert "through LP 30 Hz, and 2 do not state" in notice


def timed(headings, *cells):
    table = windows([("f", "C", start, "", start) for start in range(0, 240, 2)])
    table.parameters["files"] = [ABOUT | {"file": "f"}]
    design = [
        {"file": "f", "subject": 1, "condition": "a"} | dict(zip(headings, cells, strict=True))
    ]
    return study(design, table=table)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        (["Start (s)", "End (s)"], [60, 120]),
        (["StartTime_sec", "Stop time [seconds]"], [60, 120]),
        (["from (min)", "to (min)"], [1, 2]),
        (["t_start_ms", "end in h"], [60_000, 1 / 30]),
        (["onset", "duration"], [60, 60]),
    ],
)
def test_times_are_used(headings, cells):
    assert list(timed(headings, *cells).subjects["value"]) == [np.mean(range(60, 120, 2))]


@pytest.mark.parametrize(
    "heading",
    ["start", "End", "t0", "tmax", "Seizure onset", "offset", "start_sample", "Beginn", "Von (s)"],
)
@pytest.mark.parametrize("cell", [60, "00:01:00", "1 min"])
def test_what_looks_like_a_time_is_refused(heading, cell):
    with pytest.raises(ValueError, match="looks like a time.*start_s"):
        timed([heading], cell)


def test_other_columns_are_no_times():
    found = timed(["gender", "weight_g", "start date", "note(s)"], 1, 250, "2020-05-01", "ok")
    assert found.design[-1].startswith("not used: gender, weight_g, start_date, note(s)")


def test_times_that_disagree_are_refused():
    with pytest.raises(ValueError, match="two start times"):
        timed(["start_s", "onset"], 1, 2)
    with pytest.raises(ValueError, match="disagree"):
        timed(["start_s", "end_s", "duration"], 0, 10, 20)


def test_a_few_shared_numbers_make_no_pairs(folder, command):
    animals = [("wt", n) for n in range(1, 7)] + [("ko", n) for n in range(5, 11)]
    lines = ["file,animal,condition", *(f"{kind}{n},{n},{kind}" for kind, n in animals)]
    Path("design.csv").write_text("\n".join(lines))
    windows([(f"{kind}{n}", "C", 0, "", n * len(kind + "x" * n)) for kind, n in animals]).save(
        "t.csv"
    )
    line = "study", "design.csv", "--table", "t.csv"
    status, _, err = command(*line)
    assert (status, "share only 2 of 10" in err, "--unpaired" in err) == (2, True, True)
    _, out, err = command(*line, "--unpaired", "--json")
    assert "design: ko vs wt: unpaired, 6 subjects against 6 others" in err
    assert [json.loads(out)["tests"][0][name] for name in ("test", "n")] == ["Welch t", 12]
    assert (
        "paired, 2 subjects in both; left out for want of a partner: 1, 10"
        in (command(*line, "--paired")[2])
    )


def test_each_layers_evoked_sink(folder, command, random):
    """Contact 5 has a sink, which halothane weakens and delays. Its neighbours have only noise."""
    edfio = pytest.importorskip("edfio")
    lines = ["file,subject,condition,start_s,end_s"]
    for rat in range(3):
        x = random.normal(0, 0.01, (9, 4000))
        for onset in range(4):
            depth, latency = (225, 15) if onset < 2 else (90, 18)
            x[4, 1000 * onset + 100 + latency] -= depth
        notes = [edfio.EdfAnnotation(onset + 0.1, None, "stimulus") for onset in range(4)]
        signals = [edfio.EdfSignal(row, 1000, physical_dimension="uV") for row in x]
        edfio.Edf(signals, annotations=notes).write(f"rat{rat}.edf")
        lines += [f"rat{rat}.edf,{rat},light,0,2", f"rat{rat}.edf,{rat},deep,2,4"]
    Path("rats.csv").write_text("\n".join(lines))
    Path("layers.csv").write_text("channel,layer\n4,IV\n5,IV\n6,IV\n")
    options = "--regions layers.csv --spacing 150 --trials stimulus --after 100ms -o out"
    assert command("study", "rats.csv", *options.split())[0] == 0
    means = Table.load("out/means.csv")
    assert means["mean"] == approx([-5, -2, 15, 18], abs=0.01)  # 2 × 225 µV / (0.3 mm)²
    assert one(means, measure="sink_latency", condition="deep")["ratio"] == approx(1.2)
    again = study("rats.csv", regions="layers.csv", spacing=150, trials="", after=0.1)
    assert again.means["mean"] == approx(means["mean"])
    with pytest.raises(ValueError, match="measures does not apply"):
        study("rats.csv", spacing=150, measures="lz")
