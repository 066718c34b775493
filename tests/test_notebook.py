"""What a real Jupyter kernel shows. `make docs` runs the manual's example notebook."""

import base64
import re

import pytest

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

CELLS = {
    "recording": """
import numpy as np, cortexity as cx
from cortexity import plots
noise = np.random.default_rng(1).normal(0, 20, (1, 4000))
recording = cx.Recording(data=noise, rate=100, channels=["<b>Cz"])
recording""",
    "table": """
from cortexity.base import _telling
_telling._FIRST_AFTER_S = 0  # so that even this call is long
table = cx.analyze([recording, recording]).where(file="recording 1")
table[:2]""",
    "plot": "plots.trend(table, 'lz')",
    "show": """
import matplotlib.pyplot as plt
plots.trend(table, 'higuchi')
plt.show()
print(plt.get_fignums())""",
    "report": """
with cx.connect("sim", speed=np.inf) as device:
    device.play(recording)
    report = cx.verify(device)
report""",
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Each cell's outputs, and every message that the kernel sent."""
    messages = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *rest):
            messages.append(str(message["content"]))
            return super().process_message(message, *rest)

    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MPLBACKEND", raising=False)
        patch.setenv("IPYTHONDIR", str(tmp_path_factory.mktemp("ipython")))
        Client(notebook, kernel_name="python3", timeout=300).execute()
    return dict(zip(CELLS, (cell.outputs for cell in notebook.cells), strict=True)), messages


def shown(run, cell, kind):
    return [output.data[kind] for output in run[0][cell] if kind in output.get("data", {})]


@pytest.mark.parametrize("cell", ["plot", "show"])
def test_a_plot_is_one_picture(run, cell):
    [picture] = shown(run, cell, "image/png")
    assert base64.b64decode(picture).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("cell", "words"), [("recording", "40 s at 100 Hz"), ("table", "higuchi"), ("report", "OK")]
)
def test_a_result_is_a_table_in_which_markup_stays_text(run, cell, words):
    [markup] = shown(run, cell, "text/html")
    assert all(part in markup for part in ("<table", words, "&lt;b&gt;Cz"))


def test_a_notice_is_told_once_and_progress_comes_and_goes(run):
    outputs, messages = run
    told = "".join(output.get("text", "") for output in outputs["table"])
    assert len(re.findall("recording 1: .*low-pass is left out", told)) == 1
    assert any("<progress" in message for message in messages)
    assert "<progress" not in str(outputs)
