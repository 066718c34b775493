"""A fit learns from the channels that were chosen, and from no other."""

import json

import edfio
import numpy as np
import pytest

from cortexity import fit_states
from support import eeg

RATE = 250
TOPS = {"W": 30, "N3": 2.5}
NIGHT = ["W", "W", "N3", "N3", "W", "N3"]


@pytest.fixture
def nights(random, tmp_path):
    """Cz follows the states, and O1 is always awake."""
    for number in range(3):
        channels = {"O1": ["W"] * len(NIGHT), "Cz": NIGHT}
        signals = [
            edfio.EdfSignal(
                np.concatenate([eeg.noise(random, 10, RATE, 20, TOPS[state]) for state in states]),
                RATE,
                label=label,
                physical_dimension="uV",
                physical_range=(-999, 999),
            )
            for label, states in channels.items()
        ]
        edfio.Edf(signals).write(tmp_path / f"s{number}.edf")
        rows = (f"{10 * n}\t10\t{state}\n" for n, state in enumerate(NIGHT))
        (tmp_path / f"s{number}.tsv").write_text("onset\tduration\ttrial_type\n" + "".join(rows))
    return tmp_path


def test_states(nights):
    options = {"classes": "W,N3", "epoch": 10}
    fit = fit_states(nights, channels=["Cz"], **options)
    assert (fit.epochs, fit.accuracy) == (15, 1)  # the first epoch of each is settling
    assert fit_states(nights, **options).epochs == 30
    with pytest.raises(ValueError, match=r"s0\.edf: there is no channel 'Fp1'"):
        fit_states(nights, channels=["Fp1"], **options)


def test_depth(nights, command):
    rows = (f"{end},{90 if NIGHT[(end - 1) // 10] == 'W' else 40}\n" for end in range(20, 61, 2))
    table = "end_s,bis\n" + "".join(rows)
    for number in range(3):
        (nights / f"s{number}-bis.csv").write_text(table)
    files = sorted(nights.glob("*.edf"))
    assert "has 2 channels; choose one" in command("fit-depth", *files)[2]
    status, printed, _ = command("fit-depth", *files, "--channels", "Cz", "--json")
    assert (status, len(json.loads(printed)["cases"])) == (0, 3)
