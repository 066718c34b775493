import contextlib
import json
import os
import shlex
import subprocess
import sys
import tty

import numpy as np
import pytest

import cortexity
from cortexity import Device, LinkError, preset
from cortexity.cli import main
from cortexity.cli._arguments import build_parser
from cortexity.pi._rig import parse_rig
from cortexity.pi._serve import pi_device
from cortexity.sources._serial import SerialTransport
from support.bench import Bench, BenchTransport, known_gaps
from support.tools import ROOT, pi_on_models

linux = pytest.importorskip("support.linux", reason="make toolchain installs the Pi's libraries")
SHORT = preset(window=50, hop=50)


@pytest.fixture
def pi(monkeypatch, tmp_path):
    with contextlib.ExitStack() as stack:

        def open_source(source, **options):
            bench = Bench(parse_rig(source))
            linux.install(monkeypatch, tmp_path, bench, **options)
            return Device(BenchTransport(stack.enter_context(pi_device(source)), bench)), bench

        yield open_source


@pytest.mark.parametrize(
    ("source", "inputs", "pins"),
    [
        ("pi:ads1299", 8, ([25], [24])),
        ("pi:ads1299?inputs=16&drdy=5&trigger=6", 16, ([5], [6])),
        ("pi:pieeg", 8, ([26], [])),
    ],
)
def test_an_ads1299_through_spidev_and_gpiod(pi, source, inputs, pins):
    device, bench = pi(source)
    device.start(SHORT, duration=0.4)
    assert known_gaps(device, range(inputs)) == []
    assert (bench.requested, bench.violations) == (("gpiochip4", *pins), [])
    assert device.identity.has_trigger == bool(pins[1])


def test_a_pieeg_16_through_spidev_and_gpiod(pi):
    device, bench = pi("pi:pieeg-16")
    device.start(SHORT, duration=0.4)
    report = cortexity.verify(device)
    assert (report.ok, report.samples_lost, report.windows_with_values) == (True, 0, 32)
    assert (bench.requested, bench.violations) == (("gpiochip4", [26, 13], [19]), [])


@pytest.mark.parametrize("chip", ["ads1115", "mcp3208"])
def test_a_paced_adc_and_the_trigger(pi, chip):
    device, bench = pi(f"pi:{chip}", labels={"gpiochip0": "pinctrl-bcm2711"})
    device.start(SHORT, duration=0.4)
    report = cortexity.verify(device)
    assert (report.ok, report.samples, report.windows_with_values) == (True, 100, 2)
    assert (bench.requested, bench.violations) == (("gpiochip0", [], [24]), [])
    device.trigger(True)
    assert bench.trigger


def test_another_computer_is_told_so(pi):
    with pytest.raises(LinkError, match="no GPIO chip is labelled.*is this a Raspberry Pi"):
        pi("pi:ads1299", labels={"gpiochip0": "INT34C6:00"})


def test_a_missing_bus_reaches_the_user_as_one_line(monkeypatch, capsys):
    """With the real spidev, on a bus that no machine has."""
    program = "import cortexity.pi._hardware as h; h._SPI_BUS = 999; import cortexity.__main__"
    monkeypatch.setattr("cortexity.sources._pi.COMMAND", [sys.executable, "-c", program])
    assert main(["monitor", "pi:ads1299"]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert "pi:ads1299: cannot open /dev/spidev999.0" in line
    assert "raspi-config" in line


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("pi:ads1298", "choose pi:ads1299"),
        ("pi:ads1299?gian=2", "takes: inputs, gain"),
        ("pi:ads1299?gain=x", "whole number"),
        ("pi:ads1299?gain=99999999999", "0 to 4294967295"),
        ("pi:ads1299?signal=noise", "electrodes, test, shorted"),
        ("pi:mcp3208?signal=test", "only the ADS1299"),
        ("pi:pieeg?inputs=16", "8 inputs"),
    ],
)
def test_a_wrong_source_is_refused(source, words):
    with pytest.raises(ValueError, match=words):
        cortexity.connect(source)


def test_monitor_runs_the_port_in_its_own_process(monkeypatch, capsys):
    pi_on_models(monkeypatch)
    assert main(["monitor", "pi:pieeg", "--window", "100", "--duration", "0.4", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["device"], report["windows_verified"]) == ("Raspberry Pi pieeg", 8)


@contextlib.contextmanager
def serving(patch, *arguments):
    command = [*pi_on_models(patch), "serve", "pi:ads1299", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()
        assert server.wait(30) == 0


def test_tcp_is_loopback_unless_told(monkeypatch):
    with serving(monkeypatch, "--tcp", "0") as url, cortexity.connect(url) as device:
        assert url.startswith("socket://127.0.0.1:")
        device.start(SHORT, duration=0.2)
        assert known_gaps(device, range(8)) == []


def test_a_log_in_a_file(monkeypatch, folder):
    options = "--tcp", "0", "--store", "card.img", "--store-mb", "1"
    with serving(monkeypatch, *options) as url, cortexity.connect(url) as device:
        cortexity.arm(device, SHORT, duration=0.4)
        while device.join():
            list(device)
        cortexity.pull(device, "night.cxr")
    assert np.isfinite(cortexity.read("night.cxr").data).sum() == 8 * 100


def test_a_serial_port(monkeypatch):
    near, far = os.openpty()
    tty.setraw(far)
    with serving(monkeypatch, "--port", os.ttyname(far)):
        # pyserial opens only by name, so it is handed the near end in place of a new one.
        transport = SerialTransport("/dev/ptmx")
        os.dup2(near, transport._port.fd)
        with Device(transport) as device:
            device.start(SHORT, duration=0.2)
            assert known_gaps(device, range(8)) == []
    os.close(near)
    os.close(far)


def test_the_systemd_unit_runs_a_valid_command():
    unit = (ROOT / "device/ports/pi/cortexity.service").read_text()
    [line] = [line for line in unit.splitlines() if line.startswith("ExecStart=")]
    args = build_parser().parse_args(shlex.split(line)[1:])
    assert (args.command, args.bind, parse_rig(args.source).adc.chip) == ("serve", None, "ads1299")
