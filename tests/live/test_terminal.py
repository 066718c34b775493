import io

import pytest

import cortexity
from cortexity.live._terminal import TerminalView
from cortexity.proof._follow import Follower
from support.links import meddled

MEASURES = ["depth", "lz", "higuchi", "permutation_entropy", "line_length", "variance"]
FIRST = "Channel Depth trend LZ trend Higuchi trend"


@pytest.mark.parametrize(
    ("columns", "titles"),
    [(80, f"{FIRST} Flags"), (160, f"{FIRST} PE Suppression Line length Variance Flags")],
)
def test_the_table_has_as_many_measures_as_fit(columns, titles, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    output = io.StringIO()
    with meddled() as device:
        device.start(cortexity.preset(measures=MEASURES), duration=8)
        follower = Follower(device)
        view = TerminalView(follower, output, None)
        for events in follower:
            view.show(events)
        view.close()
    head, *rows = output.getvalue().strip().splitlines()
    assert " ".join(head.split()) == titles
    assert [(row.split()[0], row.split()[-1]) for row in rows] == [
        ("SIM1", "settling"),
        ("SIM2", "settling"),
    ]
