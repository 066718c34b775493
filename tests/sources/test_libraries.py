"""A wheel can install without a library that loads, as on a Raspberry Pi."""

import ctypes
import os

from cortexity.cli import main
from support.tools import need_modules, process


def test_a_liblsl_that_does_not_load(tmp_path):
    (tmp_path / "liblsl.so").write_text("for another processor")
    environment = os.environ | {"PYLSL_LIB": str(tmp_path / "liblsl.so")}
    with process("monitor", "lsl:EEG", env=environment) as running:
        _, errors = running.communicate(timeout=60)
    assert (running.returncode, errors.count("\n")) == (2, 1)
    assert "name it in PYLSL_LIB" in errors


def test_a_brainflow_library_that_does_not_load(monkeypatch, capsys):
    need_modules("brainflow")
    monkeypatch.setattr(
        "brainflow.board_shim.BoardControllerDLL._BoardControllerDLL__instance", None
    )
    monkeypatch.setattr(ctypes.cdll, "LoadLibrary", lambda path: ctypes.CDLL(__file__))
    assert main(["monitor", "brainflow:synthetic"]) == 2
    assert "BrainFlow's library does not load" in capsys.readouterr().err
