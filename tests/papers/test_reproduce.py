import json
import math
import sys

import numpy as np
import pytest

import cortexity as cx
from cortexity.cli import main
from cortexity.papers import _reproduce
from cortexity.papers._findings import correlated, higher
from cortexity.papers._gao import two_scales
from cortexity.papers._results import Claim, Finding, Reproduction
from cortexity.papers._spasic import best_order


def test_ctrl_c_leaves_no_figure_in_the_way(tmp_path, monkeypatch):
    def stop_at_the_second(_, file):
        file.write(b"drawn")
        if len(list(tmp_path.iterdir())) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr("cortexity.papers._presentation._figure", stop_at_the_second)
    assert main(["reproduce", "shaw-fig1", "spasic-cubic", "-o", str(tmp_path)]) == 130
    assert not list(tmp_path.iterdir())


def test_which_results_are_reproduced(tmp_path, capsys):
    assert main(["reproduce", "--json", "-o", str(tmp_path / "new/figures")]) == 0
    summary = json.loads(capsys.readouterr().out)
    claims = [claim for part in summary["parts"].values() for claim in part["claims"]]
    failed = [claim["name"] for claim in claims if not claim["reproduced"]]
    assert failed == [claim["name"] for claim in claims if claim["doubt"]]
    assert failed == [
        "exponential, median",
        "exponential, mean",
        "exponential, midpoint",
        "sines: ratio of 4000 samples to 2000",
        "anaesthesia: best order",
    ]
    assert len(summary["figures"]) == len(_reproduce.PARTS)
    for name in _reproduce.PARTS:
        assert (tmp_path / f"new/figures/{name}.png").read_bytes().startswith(b"\x89PNG")


def test_it_prints_without_matplotlib(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["reproduce", "shaw-table1", "-o", str(tmp_path / "figures")]) == 0
    out, err = capsys.readouterr()
    assert "fair coin" in out
    assert "15 of 18 results are reproduced" in out
    assert "pip install matplotlib" in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ours", [1.2, math.nan])
def test_an_unexpected_miss_fails(capsys, monkeypatch, ours):
    missed = Reproduction("Title", "Method.", [Claim("a value", 1, ours, 0.1)], [])
    monkeypatch.setitem(_reproduce.PARTS, "attractors", lambda: missed)
    assert main(["reproduce", "attractors"]) == 1
    assert "unexpected" in capsys.readouterr().out
    assert main(["reproduce", "attractors", "--json"]) == 1
    assert json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["ok"] is False


def test_mistakes_and_overwriting(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old = tmp_path / "shaw-fig1.png"
    old.write_text("mine")
    for line, words in [
        ("shaw", "shaw-table1, shaw-fig1"),
        ("gao-families", "--data"),
        ("--data nowhere", "nowhere is not a folder"),
        ("--data .", "wang-dimension needs at least 5 files of each of the Bonn sets"),
        ("-o .", "use --overwrite"),
        ("-o figure.png", "need a folder"),
    ]:
        assert main(["reproduce", *line.split()]) == 2
        out, err = capsys.readouterr()
        assert not out
        assert words in err
    assert old.read_text() == "mine"
    assert main(["reproduce", "shaw-fig1", "-o", ".", "--overwrite"]) == 0
    assert old.read_bytes().startswith(b"\x89PNG")


def test_the_cubic_is_best_on_real_anaesthesia(recordings):
    for path in sorted(recordings.glob("anaesthesia/*.edf")):
        windows = cx.read(path).data[0, 200_000:218_000].reshape(36, 500)
        assert best_order(cx.dimension_model(windows, rate=125)) == 3, path.name


def test_a_finding_needs_its_effect_and_a_control_that_fails(random):
    x, noise = random.normal(size=(2, 200))
    assert correlated("", 1, [(x, x + noise)]).reproduced
    assert not correlated("", -1, [(x, x + noise)]).reproduced
    assert not correlated("", 1, [(x, noise)]).reproduced
    assert higher("", [(x + 2, noise)]).reproduced
    assert not higher("", [(x, noise)]).reproduced
    assert higher("", [(np.array([1, 2, np.nan]), np.array([0, 2]))]).ours == 2.5 / 4
    assert not Finding("cannot fail", (0, 1), 0.9, 0.8).reproduced


def test_the_two_scales_lie_either_side_of_a_crossing():
    calm = np.linspace(0.8, 0, 17)
    assert two_scales(calm, np.full(17, 0.3)) == (2**-6, 2**-2)
    assert two_scales(calm, calm + 0.1) is None


@pytest.fixture
def few_recordings(recordings, tmp_path):
    """Six of each Bonn set, and the first 20 minutes of six surgeries."""
    edfio = pytest.importorskip("edfio")
    for letter in "ZONFS":
        for path in sorted(recordings.glob(f"bonn/{letter}*"))[:6]:
            (tmp_path / path.name).symlink_to(path)
    for path in sorted(recordings.glob("anaesthesia/*.edf"))[:6]:
        edf = edfio.read_edf(path)
        edf.slice_between_seconds(0, 1200)
        edf.write(tmp_path / path.name)
        (tmp_path / f"{path.stem}-bis.csv").symlink_to(path.with_name(f"{path.stem}-bis.csv"))
    return tmp_path


def test_findings_on_real_recordings(few_recordings, capsys, monkeypatch):
    monkeypatch.setattr("cortexity.papers._gao._MOST_WINDOWS", 6)
    figures = few_recordings / "figures"
    main(["reproduce", "--data", str(few_recordings), "-o", str(figures), "--json"])
    parts = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["parts"]
    assert sorted(parts) == sorted(_reproduce.FINDINGS) == sorted(p.stem for p in figures.iterdir())
    claims = {claim["name"]: claim for part in parts.values() for claim in part["claims"]}
    assert [name for name, claim in claims.items() if not claim["control_fails"]] == []
    for name in [
        "Bonn: dfa goes against the entropy",
        "Bonn: sdle_large rises in seizures",
        "in seizures: EEG is below its surrogates",
        "the dimension rises with high",
    ]:
        assert claims[name]["reproduced"], name
    assert not claims["Bonn: sdle_small falls in seizures"]["reproduced"]
    assert parts["shaw-states"]["left_out"] == ["sleep, which needs 5 nights of scored sleep"]


def test_sleep_is_found_by_its_table_of_stages(tmp_path, random):
    edfio = pytest.importorskip("edfio")
    for night in range(5):
        x = random.normal(size=(2, 6000))
        x[1] = np.convolve(x[1], np.ones(10), "same")
        edfio.Edf([edfio.EdfSignal(x.ravel(), 100, label="C3")]).write(tmp_path / f"{night}.edf")
        (tmp_path / f"{night}.tsv").write_text("onset\tduration\tstage\n0\t60\tW\n60\t60\tN3\n")
    with pytest.warns(UserWarning, match="not checked"):
        found = cx.reproduce(data=tmp_path)
    [claim] = found.pop("shaw-states").claims
    assert (claim.ours, claim.reproduced, found) == (1, True, {})
