import json
import math
import sys

import pytest

import cortexity as cx
from cortexity.cli import main
from cortexity.papers import _reproduce
from cortexity.papers._results import Claim, Reproduction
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
