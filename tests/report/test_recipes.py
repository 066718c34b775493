"""A recording is reported and reviewed whatever its device measured."""

import pytest

from cortexity.analysis._analyze import Analysis
from cortexity.analysis._inputs import file_input
from cortexity.analysis._run import Observer
from cortexity.files._read import replay
from cortexity.files._source import Reading
from cortexity.measures._state_model import TERMS, StateModel
from cortexity.report._reading import recipe_for


@pytest.mark.parametrize(
    ("asked", "with_model", "measures", "window"),
    [
        ("--detect", False, ["lz", "higuchi", "seizure_score"], 500),
        ("--detect --measures lz,depth", False, ["lz", "suppression", "depth"], 2000),
        ("--measures lz,state", False, ["lz"], 2000),
        ("--measures lz,state", True, ["lz", "state"], 2500),
    ],
)
def test_measures_that_cannot_be_taken_again_are_left_out(
    command, tmp_path, asked, with_model, measures, window
):
    path, model = tmp_path / "night.cxr", tmp_path / "states.json"
    StateModel(("W", "N3"), 10.0, ((1,) * len(TERMS), (2,) * len(TERMS))).save(model)
    stream = "--channels", "1", "--duration", "12s", "--state-model", model, *asked.split()
    assert command("monitor", "sim", "--record", path, *stream)[0] == 0
    choices = {"options": {"state": {"model": model}}} if with_model else {}
    recipe = recipe_for(replay(path), choices)
    assert (list(recipe.measures), recipe.window) == (measures, window)
    analysis = Analysis(inputs=[file_input(path, Reading())], recipe=recipe, reading=Reading())
    assert len(analysis.table(Observer())[0])
