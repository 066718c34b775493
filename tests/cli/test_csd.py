import io
import json
from pathlib import Path

import edfio
import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import cortexity
from cortexity.cli import main


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """In a folder with probe.edf: a synthetic sink at contact 4, 15 ms after each "paw"."""
    monkeypatch.chdir(tmp_path)
    data = np.zeros((8, 5000)) + 30 * np.arange(8)[:, np.newaxis] ** 2
    data[3, [1015, 2015, 3015]] -= 90
    data[4, [995, 1995, 2995]] -= 200  # within the baseline, so it is no response
    signals = [
        edfio.EdfSignal(
            row, 1000, label=f"=c{i}", physical_dimension="uV", physical_range=(-32768, 32767)
        )
        for i, row in enumerate(data, 1)
    ]
    onsets = {1: "paw", 2: "paw", 3: "paw", 4: "tail", 4.99: "paw"}
    notes = [edfio.EdfAnnotation(onset, None, text) for onset, text in onsets.items()]
    edfio.Edf(signals, annotations=notes).write("probe.edf")

    def call(line, *more):
        return main(["csd", *line.split(), *map(str, more)]), *capsys.readouterr()

    return call


def test_the_recorded_sink_needs_no_rate(cli, recordings):
    file = recordings / "laminar/evoked.mat"
    status, out, err = cli("--spacing 100", file)
    assert status == 0
    for words in ("at 500 µm", "sample 137", "times are left empty", "taken as µV"):
        assert words in err
    table = pd.read_csv(io.StringIO(out))
    assert table.time_s.isna().all()
    ours = table.pivot(index="depth_um", columns="sample", values="csd_mv_per_mm2")
    density, depths = cortexity.csd(loadmat(file)["pot1"], spacing=100)
    np.testing.assert_allclose(ours, density, atol=1e-9)
    assert ours.index.tolist() == depths.tolist()
    _, out, _ = cli("--spacing 100 --step 1 --rate 2000 --first-depth 0 --json", file)
    sink = json.loads(out)["sink"]
    assert (sink["depth_um"], sink["time_s"]) == (400, 137 / 2000)


def test_trials_are_averaged_at_the_chosen_annotations(cli):
    status, out, _ = cli("probe.edf --spacing 150 --trials paw --after 0.1 --json -o out.csv")
    summary = json.loads(out)
    assert (status, summary["trials"], summary["depths_um"]) == (0, 3, [450, 600, 750, 900])
    assert summary["notices"] == ["left out for a gap or the file's end: 1 of 4 trials"]
    expected = {"depth_um": 600, "sample": 25, "time_s": 0.015, "csd_mv_per_mm2": -2}
    assert summary["sink"] == pytest.approx({"channel": "=c4", **expected})
    table = pd.read_csv("out.csv")
    assert (len(table), table.channel[0], table.time_s[0]) == (4 * 110, "'=c3", -0.01)
    assert json.loads(cli("probe.edf --spacing 150 --trials --json")[1])["trials"] == 4


def test_a_flat_file_has_no_sink(cli):
    status, out, err = cli("probe.edf --spacing 150 --trials tail --json")
    assert (status, json.loads(out)["sink"]) == (0, None)
    assert "no sink" in err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("probe.edf --trials nose", "choose from 'paw', 'tail'"),
        ("probe.edf --trials --after 4.5", "every trial"),
        ("probe.edf --after 1", "add --trials"),
        ("probe.edf --channels 4", "at least 5 contacts"),
        ("probe.edf --step 0", "step is 0"),
        ("probe.edf -o plain.csv", "--overwrite"),
        ("probe.edf -o out.edf", "must end in .csv"),
        ("plain.csv -o plain.csv --overwrite", "the recording itself"),
        ("plain.csv --trials", "--rate"),
        ("plain.csv --trials --rate 99", "no annotations"),
    ],
)
def test_a_mistake_gets_one_line_and_nothing_is_overwritten(cli, line, cause):
    plain = "3,1,4,1,5\n9,2,6,5,3\n" * 9
    Path("plain.csv").write_text(plain)
    status, out, err = cli(f"{line} --spacing 150")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert Path("plain.csv").read_text() == plain
