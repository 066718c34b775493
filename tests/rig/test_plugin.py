"""The pytest plug-in, as a user meets it."""

import re
import subprocess
import sys

import pytest

from cortexity import preset
from cortexity.native import lib
from cortexity.testing import assert_agrees, random_recording
from support.links import flip, meddled, on_nth
from support.tools import ROOT, run, simulator

PYTEST = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]


def test_the_example_in_the_manual(tmp_path):
    page = (ROOT / "docs/testing.md").read_text(encoding="utf-8")
    (tmp_path / "test_board.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1])
    assert "2 passed" in run(*PYTEST, cwd=tmp_path)


def test_the_conformance_suite_over_a_serial_port(tmp_path):
    suite = [*PYTEST, "--pyargs", "cortexity.testing.conformance", "--cortexity-device"]
    with simulator() as port:
        assert re.search(r"\n\d\d passed in", run(*suite, port, cwd=tmp_path))
    absent = subprocess.run([*suite, "absent", "-x"], cwd=tmp_path, capture_output=True, text=True)
    assert absent.returncode == 1
    assert "no such port" in absent.stdout


@pytest.mark.parametrize(
    ("change", "samples", "words"),
    [
        (flip(18), 400, "phrases is"),
        (lambda _: None, 400, "2 of 3 windows"),
        (flip(0), 99, "0 of 0"),
    ],
)
def test_anything_short_of_a_proof_fails(change, samples, words):
    device = meddled(on_nth(lib.CX_MESSAGE_WINDOWS, 1, change))
    with pytest.raises(AssertionError, match=words):
        assert_agrees(device, random_recording(samples=samples), preset(window=200, hop=100))
