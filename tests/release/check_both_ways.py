"""Today's Cortexity against the release itself. It needs git's history, so it is run by name:
make test-release.
"""

import contextlib
import json
import os
import subprocess
import sys

import pytest

from release import surface
from release.comparing import differences
from support.tools import ROOT, run

RELEASE = "09dca8b"
RESULTS = """
import json
from release import surface
print(json.dumps(surface.plain({name: result() for name, result in surface.RESULTS.items()})))
"""


def environment(root):
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(root / "host"), str(ROOT / "tests")])}


def python(root, *arguments):
    return run(sys.executable, *arguments, env=environment(root))


@pytest.fixture(scope="module")
def release():
    """A checkout with its extension built."""
    folder = ROOT / "build" / f"release-{RELEASE}"
    if not list(folder.glob("host/cortexity/native/_cx*.so")):
        folder.mkdir(parents=True, exist_ok=True)
        run("git", "archive", RELEASE, "-o", folder / "all.tar", cwd=ROOT)
        run("tar", "xf", "all.tar", cwd=folder)
        run(sys.executable, "setup.py", "build_ext", "--inplace", cwd=folder)
    assert str(folder) in python(folder, "-c", "import cortexity; print(cortexity.__file__)")
    return folder


@contextlib.contextmanager
def virtual_device(root):
    command = [sys.executable, "-m", "cortexity", "simulate", "--speed", "50"]
    with subprocess.Popen(command, env=environment(root), stdout=subprocess.PIPE) as process:
        try:
            yield process.stdout.readline().decode().strip()
        finally:
            process.kill()


def test_the_released_host_takes_todays_core_through_every_command(release, todays_port):
    python(release, "-m", "release.conversation", todays_port)


@pytest.mark.parametrize("older", ["host", "device"])
@pytest.mark.parametrize(
    "options",
    [
        "",
        "--measures lz,higuchi,depth --detect --window 2s --hop 1s --duration 160",
        "--input case1.npy --rate 250",
    ],
)
def test_verify(release, older, options, folder):
    surface.prepare(folder)
    host, device = (release, ROOT) if older == "host" else (ROOT, release)
    with virtual_device(device) as port:
        assert "OK" in python(host, "-m", "cortexity", "verify", port, *options.split())


def test_results_are_the_same_to_the_bit(release, folder):
    surface.prepare(folder)
    old, now = (json.loads(python(root, "-c", RESULTS)) for root in (release, ROOT))
    assert list(differences(old, now, tolerance=0)) == []
