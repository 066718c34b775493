"""The command as a shell's user meets it: completion, help and Ctrl-C."""

import argparse
import contextlib
import os
import select
import shlex
import signal
import subprocess
import sys

import pytest

import cortexity
from cortexity.cli import main
from cortexity.cli._arguments import build_parser
from support.tools import need, process, simulator

SHELLS = {
    "bash": (["bash", "--norc", "-i"], 'eval "$(<script)"'),
    "zsh": (["zsh", "-f", "-i"], 'autoload -U compinit; compinit -uD; eval "$(<script)"'),
}


def commands(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield command
                yield from commands(command)


@pytest.mark.parametrize("command", list(commands(build_parser())), ids=lambda c: c.prog)
def test_help_has_an_example_that_parses(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    with pytest.raises(SystemExit, match="0"):
        main([*command.prog.split()[1:], "--help"])
    example = capsys.readouterr().out.partition("example: ")[2].splitlines()[0]
    assert example.startswith(command.prog)
    assert build_parser().parse_args(shlex.split(example)[1:]).command == command.prog.split()[1]


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"cortexity {cortexity.__version__}\n"


@pytest.mark.parametrize("shell", SHELLS)
def test_the_tab_key_in_a_real_shell(shell, tmp_path, capsys):
    need(shell)
    assert main(["completion", shell]) == 0
    (tmp_path / "script").write_text(capsys.readouterr().out)
    (tmp_path / "night one.edf").touch()
    command, load = SHELLS[shell]
    expected = {
        "veri\tnig\t--pres\tspa\t": "verify,night one.edf,--preset,spasic2011,",
        "firm\tbui\tnrf\t": "firmware,build,nrf51,",
    }
    lines = [load, "cortexity() { printf '%s,' \"$@\" >> typed; echo >> typed; }"]
    lines += [*(f"cortexity {keys}" for keys in expected), "exit"]
    near, far = os.openpty()
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "TERM": "xterm", "PS1": "R>"}
    options = {"cwd": tmp_path, "env": environment, "preexec_fn": lambda: os.login_tty(far)}
    with subprocess.Popen(command, **options) as running, contextlib.ExitStack() as stack:
        stack.callback(running.kill)
        for line in lines:
            shown = b""
            while b"\x1b[?2004h" not in shown:  # the line editor has the terminal
                assert select.select([near], [], [], 60)[0], shown
                shown += os.read(near, 4096)
            os.write(near, f"{line}\n".encode())
        running.wait(60)
    os.close(near)
    os.close(far)
    assert (tmp_path / "typed").read_text().splitlines() == list(expected.values())


@pytest.fixture(scope="module")
def port():
    with simulator() as path:
        yield path


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("demo --speed 1", 0),
        ("simulate", 0),
        ("verify sim --duration 1e6", 130),
        ("calibrate {port} --duration 600", 130),
        ("analyze {recordings}/anaesthesia --hop 1 --workers 2", 130),
    ],
)
def test_ctrl_c_is_clean(line, status, recordings, port):
    words = [word.format(recordings=recordings, port=port) for word in line.split()]
    with process(*words, stderr=subprocess.STDOUT, start_new_session=True) as running:
        running.stdout.readline()
        os.killpg(running.pid, signal.SIGINT)
        said, _ = running.communicate(timeout=60)
    assert (running.returncode, "Traceback" in said) == (status, False)


def test_ctrl_c_within_an_exec_has_the_same_status(folder):
    script = """
import sys, cortexity.cli as cli
cli.build_parser = lambda _: exec("raise KeyboardInterrupt")
sys.exit(cli.main(["demo"]))
"""
    (folder / "stopped.py").write_text(script)
    assert subprocess.run([sys.executable, "-m", "stopped"]).returncode == 130
