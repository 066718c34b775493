import json
import os
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from cortexity.cli import main
from cortexity.rig import _doctor
from support.links import Meddler, virtual_transport
from support.tools import simulator


@pytest.fixture
def doctor(capsys, monkeypatch):
    nothing_in_range = SimpleNamespace(scan=lambda _: [])
    monkeypatch.setattr("cortexity.sources._ble.system_adapter", lambda: nothing_in_range)

    def examine(*ports):
        status = main(["doctor", *ports, "--json"])
        findings = json.loads(capsys.readouterr().out)["findings"]
        return status, [f"{f['level']} {f['subject']} {f['text']}" for f in findings]

    return examine


def test_only_usb_ports_are_greeted_and_a_slow_adapter_is_named(doctor, monkeypatch, tmp_path):
    with simulator() as port:
        listed = [
            SimpleNamespace(device=port, vid=0x0403),
            SimpleNamespace(device="uart", vid=None),
        ]
        monkeypatch.setattr(_doctor.list_ports, "comports", lambda: listed)
        monkeypatch.setattr(_doctor, "USB_SERIAL", tmp_path)
        (tmp_path / Path(port).name).mkdir()
        (tmp_path / Path(port).name / "latency_timer").write_text("16\n")
        status, lines = doctor()
    assert status == 0
    assert lines[1].startswith(f"ok {port} virtual device")
    assert "latency timer is 16 ms; lower it with: echo 1" in lines[2]
    assert "Bluetooth" in lines[3]
    assert "Arm compiler" in lines[4]


def test_missing_busy_and_silent_ports(doctor, monkeypatch, tmp_path):
    monkeypatch.setattr(_doctor, "_PROBES", [(baud, 0.05) for baud, _ in _doctor._PROBES])
    near, far = os.openpty()
    status, lines = doctor(str(tmp_path / "absent"), os.ttyname(far))
    assert status == 1
    assert ("no such port" in lines[1], "does not answer" in lines[2]) == (True, True)
    holder = _doctor.SerialTransport(os.ttyname(far))
    assert "this Python process has it" in doctor(os.ttyname(far))[1][1]
    holder.close()
    os.close(near)
    os.close(far)


def test_a_device_at_another_baud_rate_is_found(doctor, monkeypatch):
    def port_at(_, baud):
        return Meddler(virtual_transport(), None if baud == 460800 else lambda _: b"\x80\xf8")

    monkeypatch.setattr(_doctor, "SerialTransport", port_at)
    monkeypatch.setattr(_doctor, "_PROBES", _doctor._PROBES[1:])
    assert doctor("mock")[1][1].endswith("use --baud 460800")


def test_a_board_that_resets_when_its_port_is_opened_is_waited_for(doctor, monkeypatch):
    def booting(_, baud):
        ready_at = time.monotonic() + 1.5
        return Meddler(virtual_transport(), None, lambda f: time.monotonic() > ready_at and f)

    monkeypatch.setattr(_doctor, "SerialTransport", booting)
    assert doctor("mock")[1][1].endswith("2 inputs")


def test_a_missing_tool_is_a_note_with_its_remedy(doctor, monkeypatch):
    monkeypatch.setattr(_doctor.list_ports, "comports", list)
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    status, lines = doctor()
    assert status == 0
    assert any(line.startswith("note QEMU") and "apt install" in line for line in lines)


def test_a_pi_is_told_what_it_lacks(doctor, monkeypatch, tmp_path):
    (tmp_path / "model").write_text("Raspberry Pi 5 Model B Rev 1.0\0")
    (tmp_path / "gpiochip0").touch()
    monkeypatch.setattr("cortexity.pi._readiness.MODEL", tmp_path / "model")
    monkeypatch.setattr("cortexity.pi._hardware.DEVICES", tmp_path)
    monkeypatch.setattr(_doctor, "_TOOLS", {})
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    with monkeypatch.context() as patch:
        patch.setattr(os, "access", lambda *_: False)
        patch.setattr("resource.getrlimit", lambda _: (0, 0))
        spi, groups, priority = doctor(str(tmp_path / "absent"))[1][1:4]
    assert spi.startswith("problem SPI it is off; mend it with: sudo raspi-config nonint do_spi 0")
    assert 'sudo usermod -aG gpio "$USER"' in groups
    assert '"$USER - rtprio 20" | sudo tee /etc/security/limits.d/' in priority

    (tmp_path / "spidev0.0").touch()
    monkeypatch.setattr("resource.getrlimit", lambda _: (20, 20))
    assert [line[:2] for line in doctor(str(tmp_path / "absent"))[1][1:4]] == ["ok"] * 3
