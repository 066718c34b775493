"""Each walk-through's `sh` blocks run as they stand. `make test-install` covers installing."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

import cortexity
from support.tools import ROOT, need, need_modules, run


@pytest.fixture
def walk(tmp_path):
    """Runs a page in a stand-in for a clone, with this environment active."""
    for folder in ("c_kernels", "device"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

    def walk(name):
        page = (ROOT / f"docs/start/{name}.md").read_text(encoding="utf-8")
        script = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
        environment = os.environ | {"PATH": path}
        return run("bash", "-euc", script, cwd=tmp_path, env=environment, input="")

    need("bash")
    return walk


def test_the_kernels_in_my_firmware(walk, tmp_path):
    need("cc", "arm-none-eabi-gcc")
    need_modules("unicorn")
    output = walk("firmware")
    ours, numpys = re.findall(r"(\d+) phrases, dimension (\S+)", output)
    assert ours[0] == numpys[0]
    assert float(ours[1]) == pytest.approx(float(numpys[1]), abs=1e-4)
    assert b"cx_lz_count" in (tmp_path / "build/mine/libcortexity.a").read_bytes()
    assert "instructions" in output.lower()


def test_a_pi_rig_overnight(walk, tmp_path):
    need_modules("matplotlib", "uplot")
    assert walk("pi").count("OK: the device agrees with numpy") == 2
    assert cortexity.read(tmp_path / "build/night/night.bdf").data.shape == (4, 12 * 250)
    assert "Depth" in (tmp_path / "build/night/night.html").read_text(encoding="utf-8")


def test_my_board_under_pytest(walk):
    need("arm-none-eabi-gcc", "qemu-system-arm")
    own, conformance = re.findall(r"= (\d+) passed in", walk("board"))
    assert (int(own), int(conformance) > 20) == (1, True)


def test_my_edf_files_to_a_figure(walk, tmp_path):
    need_modules("matplotlib")
    walk("files")
    lz = cortexity.Table.load(tmp_path / "build/files/table.csv").where(channel="SIM1")["lz"]
    assert lz[5] > 2 * lz[30]  # waking, and anaesthesia
    assert (tmp_path / "build/files/figure.pdf").read_bytes().startswith(b"%PDF")


def test_a_wearable_for_a_night(walk, tmp_path):
    output = walk("wearable")
    assert output.count("OK: the device agrees with numpy") == 2
    assert "power cuts and restarts: 1" in output
    assert cortexity.read(tmp_path / "build/wearable/night.cxr").data.shape[1] > 30 * 250
