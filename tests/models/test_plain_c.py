"""The examples in device/examples/models, with headers that the command has just made."""

import dataclasses
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from cortexity import StateModel, analyze, detect
from cortexity.cli import main
from cortexity.reference._states import TERMS
from support import eeg
from support.tools import ROOT, need, run

RATE = 250
FLAGS = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror"]
AWKWARD = 'slow "waves" */ µ'


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder, kernels = tmp_path_factory.mktemp("examples"), ROOT / "c_kernels"
    library = folder / "kernels.o"
    run("cc", "-r", "-nostdlib", "-DCX_PLAIN_ONLY", *kernels.glob("*.c"), "-o", library)

    def output(name, model, microvolts):
        assert main(["model-header", str(model), "-o", str(folder / f"{name}_model.h")]) == 0
        source = ROOT / f"device/examples/models/{name}.c"
        run("cc", *FLAGS, f"-I{kernels}", f"-I{folder}", source, library, "-o", folder / name)
        counts = np.round(10 * microvolts).astype(int)
        return run(folder / name, input="\n".join(map(str, counts))).splitlines()

    return output


def test_depth(example, random):
    signal = np.concatenate([eeg.noise(random, 40, RATE, size, 15) for size in (15, 0.8)])
    first, *printed = example("depth", "depth", signal)
    expected = analyze(eeg.recording(signal, RATE), measures="depth")["depth"][1:]
    assert first == "-"
    assert list(map(float, printed)) == pytest.approx(expected, abs=1.5)
    assert np.ptp(expected) > 30


def test_the_detector(example, random):
    [signal] = eeg.with_seizure(random, RATE)
    [event] = detect(eeg.recording(signal, RATE)).events
    alarm, over = example("seizure", "seizures", signal)
    assert alarm == f"alarm {event.alarm_s:.0f} s"
    assert over.startswith("over")


def test_states(example, random, tmp_path):
    slowness = tuple(int(term == "1_to_3_hz") - int(term == "10_to_16_hz") for term in TERMS)
    threshold = tuple(2 * (term == "constant") for term in TERMS)
    model = StateModel(("fast", AWKWARD), 10.0, (threshold, slowness))
    model.save(path := tmp_path / "states.json")
    assert dataclasses.astuple(StateModel.load(path)) == dataclasses.astuple(model)
    parts = [eeg.noise(random, 10, RATE, 20, top) for top in (30, 30, 2, 30)]
    signal = np.concatenate([*parts, np.zeros(10 * RATE)])
    assert example("state", path, signal) == ["-", "fast", AWKWARD, "fast", "-"]


def test_the_examples_pass_the_linter(tmp_path):
    """`make lint` cannot do this, as they need their headers."""
    need("clang-tidy")
    StateModel(("a", "b"), 10.0, ((0,) * len(TERMS),) * 2).save(states := tmp_path / "states.json")
    for name, model in (("depth", "depth"), ("seizure", "seizures"), ("state", states)):
        assert main(["model-header", str(model), "-o", str(tmp_path / f"{name}_model.h")]) == 0
    linter = shutil.which("clang-tidy", path=Path(sys.executable).parent) or "clang-tidy"
    sources = (ROOT / "device/examples/models").glob("*.c")
    run(linter, "--quiet", *sources, "--", *FLAGS, f"-I{ROOT / 'c_kernels'}", f"-I{tmp_path}")
