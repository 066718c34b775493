"""Installs the project as its users do. It is slow and needs the package index, so it is run by
name: make test-install.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support.tools import ROOT, run

CLEAN = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
PYENV = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")


def newest_python():
    """The wheel is built by this Python, and is tried on a later one where there is one."""
    for minor in range(20, sys.version_info.minor, -1):
        found = [*PYENV.glob(f"versions/3.{minor}.*/bin/python"), shutil.which(f"python3.{minor}")]
        for python in filter(None, found):
            if not subprocess.run(
                [python, "-c", "import ensurepip"], capture_output=True
            ).returncode:
                return python
    return sys.executable


def tracked(*folders):
    names = run("git", "ls-files", "-z", "-co", "--exclude-standard", *folders, cwd=ROOT)
    return [name for name in names.split("\0") if (ROOT / name).is_file()]


class Environment:
    def __init__(self, python, folder, package):
        self.folder, self.python = folder, folder / "env/bin/python"
        run(python, "-m", "venv", folder / "env", env=CLEAN)
        self.run("python", "-m", "pip", "install", "--quiet", "--no-compile", package)

    def run(self, program, *arguments):
        return run(self.python.with_name(program), *arguments, cwd=self.folder, env=CLEAN)

    def report_of(self, line):
        return json.loads(self.run("cortexity", *line.split(), "--json"))


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    home = tmp_path_factory.mktemp("install")
    repository = home / "repository"
    for name in tracked():
        (repository / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, repository / name)
    nobody = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in ("init", "add .", "commit --no-gpg-sign -m all"):
        run("git", *nobody, *words.split(), cwd=repository)

    with ThreadPoolExecutor() as pool:
        from_git = pool.submit(
            Environment, sys.executable, home / "git", f"git+{repository.as_uri()}"
        )
        # With no flag, the wheel is built from the source package.
        run(sys.executable, "-m", "build", "--outdir", home / "dist", repository, env=CLEAN)
        [wheel] = home.glob("dist/*.whl")
        from_wheel = Environment(newest_python(), home / "with space", wheel)
    shutil.rmtree(repository)
    return {"file": wheel, "wheel": from_wheel, "git": from_git.result()}


@pytest.fixture(params=["wheel", "git"])
def environment(request, installed):
    return installed[request.param]


def test_the_wheel_keeps_to_the_stable_abi(installed):
    wheel = installed["file"]
    assert "-cp311-abi3-" in wheel.name
    [library] = [name for name in zipfile.ZipFile(wheel).namelist() if name.endswith(".so")]
    assert library.endswith(".abi3.so")
    run(sys.executable, "-m", "abi3audit", "--strict", wheel)


def test_every_file_is_there(environment):
    program = "import cortexity; print(cortexity.__path__[0])"
    package = Path(environment.run("python", "-c", program).strip())
    assert package.is_relative_to(environment.folder)
    own = [Path(name).relative_to("host/cortexity") for name in tracked("host/cortexity")]
    wanted = [package / name for name in own if name.suffix not in (".c", ".h")]
    wanted += [package / "firmware/tree" / name for name in tracked("c_kernels", "device")]
    assert package / "py.typed" in wanted
    assert [path for path in wanted if not path.is_file()] == []


def test_demo_and_verify(environment):
    print(environment.run("python", "--version"))
    demo = environment.report_of("demo --duration 20 --record demo.cxr")
    assert (demo["ok"], demo["windows_verified"]) == (True, 16)
    assert environment.report_of("verify demo.cxr")["windows_verified"] == 16


@pytest.mark.parametrize("target", ["nrf51", "arduino"])
def test_firmware_build(environment, target):
    files = environment.report_of(f"firmware build {target}")["files"]
    assert min((environment.folder / file).stat().st_size for file in files) > 10_000


def test_examples_run_or_name_their_extra(installed):
    installed["wheel"].run("python", Path(__file__).parents[1] / "support/bare.py")


@pytest.mark.parametrize(
    ("line", "package"),
    [
        ("monitor brainflow:synthetic", "brainflow"),
        ("monitor lsl:EEG", "pylsl"),
        ("demo --lsl", "pylsl"),
        ("demo --web", "uplot-python"),
        ("analyze signal.txt --rate 100 -o table.parquet", "pyarrow"),
        ("monitor pi:ads1299", "spidev"),
        ("firmware flash nrf51", "pyocd"),
        ("firmware flash pico", "mpremote"),
        ("firmware build pico", "pyelftools"),
    ],
)
def test_a_missing_extra_names_its_command(installed, line, package):
    bare = installed["wheel"]
    (bare.folder / "signal.txt").write_text("".join(f"{n * n % 97}\n" for n in range(3000)))
    command = [bare.python.with_name("cortexity"), *line.split()]
    done = subprocess.run(command, cwd=bare.folder, env=CLEAN, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    named = shlex.split(done.stderr.partition("install it with: ")[2])
    assert named == [str(bare.python), "-m", "pip", "install", package]


def test_the_named_command_is_the_remedy(installed):
    bare = installed["git"]
    program = "from cortexity.base._extras import require; require('elftools', 'pyelftools')"
    failed = subprocess.run([bare.python, "-c", program], env=CLEAN, capture_output=True, text=True)
    run("sh", "-c", failed.stderr.rpartition("install it with: ")[2], env=CLEAN)
    bare.run("python", "-c", program)
