"""Plants each bug of bugs.toml in the C, alone, and expects the conformance suite to catch it.

    python tests/planted/plant.py [WORD ...]    only the bugs whose name has one of these words

The suite proves every stream that it plays, so this tests `verify` too. The device is the plain C
behind port.c, on a real pseudo-terminal.
"""

import contextlib
import io
import multiprocessing
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from release.ports import Library, terminal  # noqa: E402

BUGS = tomllib.loads(Path(__file__).with_name("bugs.toml").read_text(encoding="utf-8"))
PORT = Path(__file__).with_name("port.c")
PATIENCE_S = 300


def planted(name):
    """The bug's file, and its text with the bug."""
    file, right, wrong = BUGS[name]
    text = (ROOT / file).read_text(encoding="utf-8")
    if text.count(right) != 1:
        raise ValueError(f"{name}: {file} has {right!r} {text.count(right)} times, not once")
    return ROOT / file, text.replace(right, wrong)


class FirstFailure:
    name = None

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.name = self.name or report.nodeid.partition("::")[2]


def run_suite(port, answer):
    first = FirstFailure()
    suite = ["--pyargs", "cortexity.testing.conformance", f"--cortexity-device={port}"]
    with contextlib.redirect_stdout(io.StringIO()):
        status = pytest.main([*suite, "-x", "--tb=no", "-p", "no:cacheprovider"], [first])
    if status != pytest.ExitCode.OK and not first.name:
        raise RuntimeError(f"the suite could not run: {status!r}")
    answer.send(first.name)


def catcher(program):
    """The first test that fails on this device, or None."""
    ours, theirs = multiprocessing.Pipe()
    with terminal(program) as port:
        suite = multiprocessing.get_context("fork").Process(target=run_suite, args=(port, theirs))
        suite.start()
        theirs.close()
        try:
            return ours.recv() if ours.poll(PATIENCE_S) else "a stream that never ended"
        finally:
            suite.kill()


def with_source(library, objects, file, text):
    """The device's program, with that text in place of the file's."""
    kept = objects / "kept"
    shutil.copy(own := objects / f"{file.stem}.o", kept)
    try:
        compile_it = ["cc", "-c", "-w", *library.flags, "-xc", "-", "-o", own]
        subprocess.run(compile_it, input=text, text=True, check=True)
        return library.link(PORT)
    finally:
        kept.replace(own)


def main(words):
    names = [name for name in BUGS if not words or any(word in name for word in words)]
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        library = Library(ROOT, Path(folder))
        if failure := catcher(library.link(PORT)):
            sys.exit(f"{failure} fails with no bug planted")
        for name in names:
            caught_by = catcher(with_source(library, Path(folder), *planted(name)))
            print(f"{name:58}{caught_by or 'MISSED'}", flush=True)
            if not caught_by:
                missed.append(name)
    print(f"{len(names) - len(missed)} passed, {len(missed)} failed")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
