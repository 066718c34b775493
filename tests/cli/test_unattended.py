"""A monitor whose terminal, pipe or session fails it."""

import json
import os
import signal
import time

import numpy as np
import pytest

import cortexity
from cortexity.cli import main
from cortexity.cli._output import Spool
from support.tools import process, simulator

QUICK = ("--window", 100, "--hop", 25)


@pytest.fixture(scope="module")
def port():
    with simulator("--channels", "1") as name:
        yield name


def verdict(path, capsys):
    main(["verify", str(path), "--json"])
    return json.loads(capsys.readouterr().out)


def with_default_signals():
    for number in (signal.SIGHUP, signal.SIGINT):
        signal.signal(number, signal.SIG_DFL)


def test_a_recording_outlives_its_pipe_and_its_session(port, tmp_path, capsys):
    options = ("--record", tmp_path / "a.cxr", "--duration", 3, *QUICK)
    with process("monitor", port, *options, preexec_fn=with_default_signals) as monitor:
        monitor.stdout.readline()
        monitor.stdout.close()
        monitor.send_signal(signal.SIGHUP)
        assert monitor.wait(60) == 0
    assert verdict(tmp_path / "a.cxr", capsys)["samples"] == 750


def test_a_recording_needs_no_output_at_all(tmp_path, capsys):
    options = ("--record", tmp_path / "a.cxr", "--duration", 9)
    with process("monitor", "sim", *options, preexec_fn=lambda: os.closerange(0, 3)) as monitor:
        assert monitor.wait(60) == 0
    found = verdict(tmp_path / "a.cxr", capsys)
    assert (found["samples"], found["bytes_discarded"]) == (2250, 0)


def test_output_that_nobody_reads_holds_nothing_up():
    reading, writing = os.pipe()
    with os.fdopen(reading) as reader, os.fdopen(writing, "w") as writer:
        spool = Spool(writer, outlives_reader=True)
        spool.may_drop = True
        for number in range(3000):
            print(f"{number:999}", file=spool, flush=True)
        lines = [reader.readline()]
        while not lines[-1].endswith(" 2999\n"):
            lines.append(reader.readline())
        spool.finish()
    dropped = [int(line[1:].split()[0]) for line in lines if "left out" in line]
    assert len(lines) - len(dropped) + sum(dropped) == 3000 > len(lines)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGHUP])
def test_a_monitor_that_only_joined_leaves_the_stream_running(port, ending):
    with cortexity.connect(port) as device:
        device.start(cortexity.preset(window=100, hop=25))
        device.detach()
    with process("monitor", port, preexec_fn=with_default_signals) as monitor:
        while "LZ" not in monitor.stdout.readline():
            assert monitor.poll() is None
        monitor.send_signal(ending)
        assert "left running" in monitor.communicate(timeout=60)[0]
    with cortexity.connect(port) as device:
        assert device.join()


def test_a_monitor_that_was_killed_goes_on_in_its_file(port, tmp_path, capsys):
    options = ("--record", tmp_path / "a.cxr", "--append", *QUICK)
    for ending in (signal.SIGKILL, signal.SIGTERM):
        with process("monitor", port, *options) as monitor:
            assert [monitor.stdout.readline() for _ in range(12)][-1]
            monitor.send_signal(ending)
            monitor.communicate(timeout=60)
        time.sleep(0.5)
    found = verdict(tmp_path / "a.cxr", capsys)
    assert (found["ok"], found["resets"], found["samples_lost"] > 100) == (True, 0, True)
    assert [note.text for note in cortexity.read(tmp_path / "a.cxr").annotations] == ["gap"]


@pytest.mark.parametrize(
    "command", ["analyze", "info", "detect --detector baseline_s=4", "monitor", "verify"]
)
def test_no_label_or_name_reaches_a_terminal_as_an_escape_code(command, tmp_path, capsys, random):
    path = tmp_path / "a\x1b]0;title\x07.csv"
    data = random.normal(0, 20, (2100, 2))
    np.savetxt(path, data, "%.1f", ",", header="x\x1b[31m,y\x9b2J", comments="", encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sys.stdout.isatty", lambda: command == "analyze", raising=False)
        assert main([*command.split(), str(path), "--rate", "250"]) == 0
    assert not set("".join(capsys.readouterr())) & set("\x1b\x07\x9b")
