import csv
import dataclasses
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cortexity
from cortexity import Recording, Table, analyze, reference
from cortexity.analysis import _gaps, _inputs, _registry, _run, _windows
from cortexity.analysis._analyze import Analysis
from cortexity.analysis._recipe import make_recipe
from cortexity.files._source import Source
from cortexity.reference._filters import FloatFilter, design
from cortexity.settings._papers import PAPERS
from support.memory import traced
from support.tools import ROOT

MANUAL = (ROOT / "docs" / "analyze.md").read_text(encoding="utf-8")
UNFILTERED = {"highpass": 0, "lowpass": 0, "notch": 0}


def recording(data, rate=250, channels=None, **more):
    data = np.atleast_2d(data)
    return Recording(data=data, rate=rate, channels=channels or list("ABC"[: len(data)]), **more)


def job(source, **choices):
    inputs = [_inputs.Input("made", lambda: source)]
    return Analysis(
        inputs=inputs, recipe=make_recipe(**choices), reading=_inputs.Reading(), workers=1
    )


def test_the_default_is_lz_and_higuchi_of_filtered_windows_as_csv(nights, command):
    status, out, err = command("analyze", *nights, "--rate", 250, "--window", "4s", "--hop", 5500)
    header, *rows = csv.reader(io.StringIO(out))
    assert (status, header) == (0, ["file", "channel", "start_s", "flags", "lz", "higuchi"])
    assert "the hop is 5500 samples, so some lie in no window" in err
    expected = []
    for name in nights:
        for number, channel in enumerate(np.load(name), 1):
            filtered = FloatFilter(design(250, 0.3, 70, 0)).run(channel)
            for start, flags in ((0, "settling"), (5500, ""), (11000, "")):
                window = filtered[start : start + 1000]
                keys = [name, f"ch{number}", str(start / 250), flags]
                expected.append((keys, [reference.lempel_ziv(window), reference.higuchi(window)]))
    assert [row[:4] for row in rows] == [keys for keys, _ in expected]
    assert_allclose(np.array(rows)[:, 4:].astype(float), [values for _, values in expected], 1e-12)


def test_every_measure_is_its_public_function(recordings):
    signal = cortexity.read(recordings / "bonn" / "Z001.txt", 173.61)
    plain = [measure for measure in _registry.MEASURES.values() if not measure.remembers]
    assert len(plain) >= 20
    for measure in plain:
        table = analyze(signal, measures=measure.name, window=1000, hop=3000, seed=3, **UNFILTERED)
        known = {"rate": 173.61, "seed": 3, "microvolts": False, "hop": 3000}
        given = {name: known[name] for name in measure.needs} | dict(measure.defaults)
        value = measure.function(signal.data[0, 3000:4000], **given)
        expected = np.ravel(list(value.values()) if isinstance(value, dict) else value)
        assert_allclose([table[name][1] for name in table.columns[4:]], expected, 1e-9)


@pytest.mark.parametrize("preset", PAPERS)
def test_a_preset_runs_its_paper_on_real_eeg(preset, recordings):
    surgery = cortexity.read(recordings / "anaesthesia" / "case01.edf")
    length = 16368 if preset == "fernandez2007" else 2048
    signal = dataclasses.replace(surgery, data=surgery.data[:, 2000 : 2000 + length])
    table = analyze(signal, preset=preset)
    some = {
        "shaw1999": {"lz", "kurtosis", "lz_ma10", "lz_ma300"},
        "spasic2011": {"higuchi", "higuchi_surrogate", "amplitude_high"},
        "gao2011": {"lz78", "permutation_entropy", "lyapunov", "d2", "k2", "dfa", "sdle_small"},
        "wang2006": {"embedding_delay", "embedding_dimension", "d2_surrogate", "power_gamma"},
        "fernandez2007": {"zipping", "relative_zipping"},
    }
    assert some.keys() == PAPERS.keys()
    assert all(np.isfinite(table[name]).all() for name in some[preset])
    [about] = table.parameters["files"]
    assert about["window"] == (
        length if preset == "fernandez2007" else cortexity.preset(preset).window
    )
    assert table.notices[0].startswith("recording: the rate stays 125 Hz")


def test_fernandez_cleans_each_record(random):
    x = random.normal(size=16368).cumsum()
    table = analyze(recording(x, 128), preset="fernandez2007", measures="zipping", **UNFILTERED)
    assert table["zipping"] == [cortexity.zipping(cortexity.wavelet_clean(x, rate=128))]
    assert table["zipping"] != [cortexity.zipping(x)]


def test_every_missing_value_has_its_reason(random):
    x = random.normal(0, 20, (7, 500))
    x[1, 9], x[2, 100:400], x[3], x[4, 250] = np.nan, 3, np.arange(500) % 2, 900
    x[5] += np.arange(500) * 0.6
    choices = {"window": 500, "hop": 500, **UNFILTERED}
    kept = analyze(recording(x.ravel()), **choices)
    assert list(kept["flags"]) == ["", "gap", "flat", "undefined:higuchi", "artefact", "", ""]
    assert np.isnan(kept["lz"]).nonzero()[0].tolist() == [1, 2]
    assert np.isnan(kept["higuchi"]).nonzero()[0].tolist() == [1, 2, 3]

    shaw = analyze(recording(x.ravel()), preset="shaw1999", **choices)
    assert list(shaw["flags"][4:]) == ["artefact rejected:artefact", "rejected:drift", ""]
    assert np.isnan(shaw["lz_ma10"]).nonzero()[0].tolist() == [1, 2, 4, 5]
    assert shaw["lz_ma10"][6] == pytest.approx(kept["lz"][[0, 3, 6]].mean())

    counts = recording(x.ravel(), units=[""])
    assert "rejected" not in "".join(analyze(counts, reject=True, **choices)["flags"])
    limited = analyze(counts, reject=True, options={"reject": {"drift": None}}, **choices)
    assert list(limited["flags"][4:]) == ["rejected:artefact", "", ""]


def test_how_the_work_is_cut_changes_nothing(random, monkeypatch):
    signal = recording(random.normal(size=(3, 3000)))
    choices = {"measures": "lz_surrogate", "window": 100, "hop": 130, "smooth": [3, 10], "seed": 7}
    choices["options"] = {"lz_surrogate": {"method": "phase"}}
    whole = analyze(signal, workers=1, **choices)
    monkeypatch.setattr(_windows, "_BATCH_VALUES", 2000)
    monkeypatch.setattr(_run, "_PIECE_ROWS", 4)
    monkeypatch.setattr(_run, "windows_a_task", lambda *_: 3)
    cut = analyze(signal, workers=5, **choices)
    for name in whole.columns[4:]:
        assert_allclose(cut[name], whole[name], 1e-14)
    alone = analyze(signal, channels=["C"], **choices)
    assert_array_equal(alone["lz_surrogate"], whole.where(channel="C")["lz_surrogate"])
    other = analyze(signal, **choices | {"seed": 8})
    assert (other["lz_surrogate"] != whole["lz_surrogate"]).any()


def test_a_measure_with_memory_sees_each_channel_in_order(random, monkeypatch):
    def clock(*, rate, hop, microvolts):
        seen = []

        def feed(windows, flags, clipped):
            seen.extend(flags)
            return np.arange(len(seen))[-len(windows) :] * hop / rate + 1000 * microvolts

        return feed

    entry = _registry._single("clock", clock, "Clock", undefined="never", remembers=True)
    monkeypatch.setitem(_registry.ALL, "clock", entry)
    monkeypatch.setitem(_registry._NAMES, "clock", ["clock"])
    monkeypatch.setattr(_windows, "_BATCH_VALUES", 2000)
    monkeypatch.setattr(_run, "windows_a_task", lambda *_: 3)
    signal = recording(random.normal(size=(2, 3000)), units=["µV", ""])
    table = analyze(signal, measures="lz,clock", window=100, hop=50)
    assert_array_equal(table["clock"], table["start_s"] + 1000 * (table["channel"] == "A"))


def test_depth_tolerates_a_little_clipping_and_is_blank_where_rejected(recordings):
    path = recordings / "anaesthesia" / "case01.edf"
    strict, usual = (analyze(path, measures="depth", clip_tolerance=t) for t in (0, None))
    assert np.isfinite(usual["depth"]).sum() > np.isfinite(strict["depth"]).sum() > 100
    assert np.isnan(strict["depth"][strict["flags"] != ""]).all()
    picky = analyze(path, measures="suppression", reject=True, options={"reject": {"drift": 1}})
    assert_array_equal(np.isnan(picky["suppression"]) & (picky["flags"] == ""), False)
    assert np.isnan(picky.where(flags="rejected:drift")["suppression"]).mean() == 1


def test_long_gaps_lose_only_rows_that_are_all_gap(random, monkeypatch):
    monkeypatch.setattr(_gaps, "LONG_GAP", 6)
    monkeypatch.setattr(_gaps, "_KEPT", 3)
    for _ in range(20):
        x, pieces = np.full((1, 4000), np.nan), []
        for start, end in np.sort(random.choice(4000, 6, replace=False)).reshape(3, 2).tolist():
            x[0, start:end] = random.normal(size=end - start)
            pieces.append((start, x[:, start:end]))
        source = Source(rate=250, channels=["A"], units=[""], samples=4000, pieces=pieces.__iter__)
        choices = {"window": int(random.integers(16, 60)), "hop": int(random.integers(5, 60))}
        short, _ = job(source, **choices).table(_run.Observer())
        full = analyze(recording(x), **choices)
        kept = np.isin(full["start_s"], short["start_s"])
        assert_array_equal(short["lz"], full["lz"][kept])
        assert {flags.split()[0] for flags in full["flags"][~kept]} == {"gap"}


def test_memory_does_not_grow_with_the_length(random, folder, monkeypatch):
    monkeypatch.setattr(_windows, "_BATCH_VALUES", 2**15)
    monkeypatch.setattr(_run, "_PIECE_ROWS", 64)
    block, peaks = random.normal(size=(1, 2**15)), []
    for count in (10, 10, 100):
        pieces = [(number * 2**15, block) for number in range(count)]
        length = count * 2**15
        source = Source(
            rate=250, channels=["A"], units=[""], samples=length, pieces=pieces.__iter__
        )
        with traced() as memory:
            job(source, measures="higuchi").save(
                _run.Observer(), folder / "out.csv", overwrite=True
            )
        peaks.append(memory.peak)
    assert peaks[2] < peaks[1] + 0.1 * 90 * block.nbytes


def test_options_and_aliases(nights, command):
    options = ["--kmax", 5, "--set", "lempel_ziv.threshold=mean", "--set", "dfa.integrate=false"]
    options += ["--set", "band_powers.bands={'mu': (8, 13)}", "--set", "band_powers.taper=none"]
    _, out, _ = command(
        *("analyze", "a.npy", "--rate", 250, "--channels", "2,", "--no-filter", "--json", *options),
        *("--measures", "lempel_ziv,higuchi,lz,dfa,band_powers"),
    )
    x = np.load("a.npy")[1, :2000]
    assert json.loads(out)["rows"][0] == {
        **{"file": "a.npy", "channel": "ch2", "start_s": 0, "flags": ""},
        "lz": cortexity.lempel_ziv(x, threshold="mean"),
        "higuchi": cortexity.higuchi(x, kmax=5),
        "dfa": cortexity.dfa(x, integrate=False),
        "power_mu": pytest.approx(cortexity.band_powers(x, rate=250, bands={"mu": (8, 13)})["mu"]),
    }


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--measures higuci", "did you mean higuchi?"),
        ("--measures ,", "no measure was chosen"),
        ("--set lz.order=3", "lz has no option 'order'; choose from: threshold"),
        ("--set dfa.integrate=false", "dfa, which is not run"),
        ("--set clean.threshold=3", "add --clean"),
        ("--set kmax=3", "must be as in sample_entropy.order=3"),
        ("--set higuchi.kmax=many", "higuchi: kmax is 'many'"),
        ("--measures band_powers --set band_powers.bands=3", "bands is 3"),
        ("--window 8x", "samples, as in 2000, or seconds"),
        ("--window 10", "kmax is 8, which needs at least 16 samples"),
        ("--window 99999999999", "must be 2 to 4194304"),
        ("--window 60s", "12000 samples are fewer than one window of 15000"),
        ("--hop 0", "hop is 0"),
        ("--highpass nan", "highpass is nan"),
        ("--smooth 0", "moving average's length is 0"),
        ("--workers 0", "workers"),
        ("--seed -1", "the seed is -1"),
        ("--channels Cz", "there is no channel 'Cz'"),
        ("-o out.xlsx", "must end in one of: .csv, .parquet"),
        ("-o nowhere/out.csv", "there is no folder nowhere"),
        ("-o out.csv --rate -1", "the rate is -1"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_nothing(options, words, nights, folder, command):
    status, out, err = command("analyze", "a.npy", "--rate", 250, *options.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err
    assert sorted(path.name for path in folder.iterdir()) == nights


def test_bad_files_do_not_stop_the_rest(nights, folder, command):
    (folder / "a0.edf").write_bytes(b"rubbish" * 99)
    (folder / "deep").mkdir()
    np.save("deep/short.npy", np.arange(100.0))
    (folder / "notes.md").write_text("not a recording")
    arguments = "analyze", ".", "missing.edf", "a.npy", "--rate", 250, "-o", "out.csv"
    status, _, err = command(*arguments)
    table = Table.load("out.csv")
    assert (status, len(table), set(table["file"])) == (1, 44, set(nights))
    failed = [failure["file"] for failure in table.parameters["failures"]]
    assert failed == ["a0.edf", "deep/short.npy", "missing.edf"]
    assert all(f"skipped {name}" in err for name in failed)
    assert "3 of 5 files were skipped" in command(*arguments, "--overwrite")[2]
    assert command("analyze", "a0.edf", "missing.edf", "-o", "none.csv")[0] == 2
    assert not list(folder.glob("*none*"))
    with pytest.warns(UserWarning, match="skipped missing.edf: No such file"):
        assert len(analyze(["missing.edf", Path("a.npy")], rate=250)) == 22


def test_a_file_that_fails_half_way_has_no_rows(nights, monkeypatch):
    def failing(source, *more):
        for number, batch in enumerate(_windows.batches(source, *more)):
            if number == 2 and not failed:
                failed.append(number)
                raise KeyError("a reader's own fault")
            yield batch

    failed = []
    monkeypatch.setattr(_windows, "_BATCH_VALUES", 8000)
    monkeypatch.setattr(_run, "batches", failing)
    with pytest.warns(UserWarning, match="skipped a.npy: KeyError"):
        assert list(analyze(nights, rate=250)["file"]) == ["b.npy"] * 22


def test_nothing_is_overwritten_unasked(nights, folder, command):
    for name in ("out.csv", "out.csv.json", "out.csv.unfinished"):
        (folder / name).write_text("mine, and long enough to be no empty database")
        status, _, err = command("analyze", "a.npy", "--rate", 250, "-o", "out.csv")
        assert (status, name in err) == (2, True)
        assert (folder / name).read_text().startswith("mine")
        (folder / name).unlink()
    np.savetxt("eeg.csv", np.load("a.npy")[0])
    with pytest.raises(ValueError, match="is one of the inputs"):
        analyze("eeg.csv", rate=250, output=folder / "eeg.csv", overwrite=True)


def test_mne_raw_and_epochs(random):
    import mne

    x, info = random.normal(0, 20, (2, 4000)), mne.create_info(["O1", "O2"], 250, "eeg")
    raw = analyze(mne.io.RawArray(x * 1e-6, info, verbose="error"), measures="moments")
    assert_allclose(raw["variance"], analyze(recording(x), measures="moments")["variance"])
    trials = x.reshape(4, 2, 1000)
    table = analyze(mne.EpochsArray(trials * 1e-6, info, tmin=-0.2, verbose="error"))
    assert list(table["file"][::2]) == [f"recording epoch {number}" for number in range(1, 5)]
    assert (set(table["start_s"]), list(table["channel"])) == ({-0.2}, ["O1", "O2"] * 4)
    assert_allclose(table["higuchi"], cortexity.higuchi(trials).ravel())
    with pytest.raises(ValueError, match="cannot analyse a ndarray"):
        analyze(x)


def test_the_manuals_example(capsys):
    exec(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)[0], {})
    assert 0.8 < float(capsys.readouterr().out) < 1.1


def test_the_list_has_every_measure(command):
    assert "sample_entropy\n  options: order=2" in command("analyze", "--list")[1]
    listed = json.loads(command("analyze", "--list", "--json")[1], parse_constant=pytest.fail)
    assert listed["measures"].keys() == {*_registry.MEASURES, "clean", "reject"}
    assert [name for name in _registry.MEASURES if f"`{name}`" not in MANUAL] == []
