"""Separate processes, over real pseudo-terminals and a loopback socket."""

import contextlib
import fcntl
import os
import re
import signal
import termios

import numpy as np
import pytest

import cortexity
from support.tools import process, report_of, simulator


def wait_for_a_window(monitor):
    assert any("Higuchi" in line for line in monitor.stdout)


def test_a_real_surgery_over_a_pseudo_terminal(recordings, tmp_path):
    surgery, copy = recordings / "anaesthesia/case01.edf", tmp_path / "x.cxr"
    with simulator(surgery, "--speed", "max") as port:
        live = report_of("monitor", port, "--record", copy)
    assert (live["ok"], live["samples_lost"], live["windows_verified"]) == (True, 0, 480)
    assert report_of("verify", copy) == live
    np.testing.assert_array_equal(cortexity.read(copy).data, cortexity.read(surgery).data)


@pytest.mark.parametrize("serving", [[], ["--tcp", "0"]], ids=["terminal", "socket"])
def test_hosts_come_and_go(serving, tmp_path, random):
    np.savetxt(tmp_path / "in.txt", random.normal(size=(5000, 8)))
    with simulator("--speed", "200", *serving) as port:
        sampled = report_of("monitor", port, "--duration", "20")
        sent = report_of("verify", port, "--input", tmp_path / "in.txt", "--rate", "200")
    assert (sampled["samples"], sampled["windows_verified"], sampled["synthetic"]) == (
        5000,
        16,
        True,
    )
    assert (sent["samples"], sent["windows_verified"], sent["frames_lost"]) == (5000, 32, 0)


def test_ctrl_c_ends_the_stream_and_the_file_in_good_order(tmp_path):
    arguments = ("--window", "50", "--record", tmp_path / "a.cxr")
    with simulator() as port, process("monitor", port, *arguments) as monitor:
        wait_for_a_window(monitor)
        with pytest.raises(cortexity.LinkError, match="another program has it"):
            cortexity.connect(port)
        monitor.send_signal(signal.SIGINT)
        assert monitor.wait(30) == 0
    assert report_of("verify", tmp_path / "a.cxr")["ended"] == "stopped"


def test_a_killed_monitor_leaves_a_readable_file_and_a_stream_to_join(tmp_path):
    with simulator("--speed", "20") as port:
        with process("monitor", port, "--window", "300", "--record", tmp_path / "a.cxr") as first:
            wait_for_a_window(first)
        with cortexity.connect(port) as device:
            assert device.join().window == 300
            assert next(device.samples()).index >= 300
    assert cortexity.read(tmp_path / "a.cxr").data.shape[1] >= 300


def test_a_device_that_vanishes_fails_the_monitor():
    with contextlib.ExitStack() as stack:
        with simulator("--speed", "20") as port:
            monitor = stack.enter_context(process("monitor", port, "--reconnect", "1"))
            wait_for_a_window(monitor)
        assert "FAILED: the stream broke off: lost" in monitor.stdout.read()
        assert monitor.wait(30) == 1


def test_a_closed_pipe_is_quiet():
    with process("monitor", "sim", "--speed", "max") as monitor:
        wait_for_a_window(monitor)
        monitor.stdout.close()
        assert monitor.stderr.read() == ""


def test_a_terminal_gets_the_live_table():
    near, far = os.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80", "PYTHONUTF8": "1"}
    drawn = b""
    with process("demo", "--speed", "max", stdout=far, env=environment):
        os.close(far)
        with contextlib.suppress(OSError):  # Linux ends a pseudo-terminal with an error
            while piece := os.read(near, 4096):
                drawn += piece
    os.close(near)
    text = re.sub(r"\x1b\[[?\d;]*\w", "", drawn.decode())
    assert re.search(r"SIM4 +0\.\d{3} +[▁-█]{9,} +1\.\d{3} +[▁-█]{9,}", text)
    assert "Proof: 156 of 156 windows; 0 LZ mismatches" in text


def test_a_key_sets_a_marker_and_the_terminal_is_left_as_it_was(tmp_path):
    near, far = os.openpty()
    before = termios.tcgetattr(far)

    def own_the_terminal():
        os.setsid()
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)

    arguments = ("--window", "50", "--hop", "50", "--record", tmp_path / "a.cxr")
    with process("monitor", "sim", *arguments, stdin=far, preexec_fn=own_the_terminal) as monitor:
        wait_for_a_window(monitor)
        os.write(near, b"m")
        assert any("marker: key m" in line for line in monitor.stdout)
        os.write(near, b"\x03")
        assert monitor.wait(30) == 0
    assert termios.tcgetattr(near) == before
    [annotation] = cortexity.read(tmp_path / "a.cxr").annotations
    assert (annotation.text, annotation.onset_s >= 0.19) == ("key m", True)
    os.close(near)
    os.close(far)
