"""BrainFlow's own drivers: on its synthetic board, on a model of a Cyton, and on files."""

import gc

import numpy as np
import pytest

import cortexity
from cortexity.cli import main
from support.cyton import Cyton
from support.tools import report_of

pytestmark = pytest.mark.bridges
SHORT = cortexity.Settings(window=100, hop=50)
CYTON_UV = 4.5e6 / 24 / (2**23 - 1)


@pytest.fixture(autouse=True)
def shim():
    return pytest.importorskip("brainflow.board_shim")


def recorded(device, path, duration):
    device.start(SHORT, duration=duration)
    with cortexity.record(device, path):
        report = cortexity.verify(device)
    return report, cortexity.read(path)


def test_the_synthetic_board_is_proved():
    arguments = ("--window", "100", "--hop", "100", "--channels", "Cz,Fz")
    report = report_of("verify", "brainflow:synthetic", *arguments)
    assert (report["ok"], report["synthetic"], report["windows_verified"]) == (True, True, 6)
    assert (report["device"], report["channels"]) == ("BrainFlow synthetic", ["Cz", "Fz"])
    assert (report["rate"], report["samples"], report["samples_lost"]) == (250, 300, 0)


def test_a_board_streams_again_and_is_freed():
    for _ in range(2):
        with cortexity.connect("brainflow:-1") as device:
            with pytest.raises(cortexity.LinkError, match="close the other connection"):
                cortexity.connect("brainflow:synthetic")
            gc.collect()
            for _ in range(2):
                device.start(duration=0.1)
                assert sum(block.data.shape[1] for block in device.samples()) == 25


def test_a_cyton_arrives_count_for_count_with_its_gaps(random, tmp_path):
    counts = random.integers(-3000, 3000, (1500, 8)) + np.arange(8) * 10**6
    counts[700, :2] = 2**23 - 1, -(2**23)
    dropped = [100, *range(250, 260), *range(320, 620)]  # the last outlasts the counter
    with Cyton(counts, dropped) as board:
        with cortexity.connect(f"brainflow:cyton?serial_port={board.port}") as device:
            report, recording = recorded(device, tmp_path / "a.cxr", 4)
        assert board.heard.endswith(b"bs")
    expected = counts[:1000].T * CYTON_UV
    expected[:, dropped] = np.nan
    np.testing.assert_allclose(recording.data, expected, rtol=1e-12)
    assert recording.channels == ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"]
    assert (report.ok, report.samples_lost, report.rate, report.notices) == (True, 311, 250, [])
    assert report.flags["clipped"] >= 2
    assert report.windows_with_values >= 8


def test_a_daisy_that_loses_either_half_loses_that_sample(random, tmp_path):
    counts = random.integers(-3000, 3000, (800, 8))
    with (
        Cyton(counts, dropped=[100, 121]) as board,
        cortexity.connect(f"brainflow:cyton_daisy?serial-port={board.port}") as device,
    ):
        report, recording = recorded(device, tmp_path / "a.cxr", 1.6)
    expected = np.hstack([counts[1::2], counts[::2]])[:200].T * CYTON_UV
    expected[:, [50, 60]] = np.nan
    np.testing.assert_allclose(recording.data, expected, rtol=1e-12)
    assert (report.ok, report.rate) == (True, 125)


def test_a_cyton_takes_commands_and_is_named_when_it_stalls(random):
    with Cyton(random.integers(-99, 99, (130, 8))) as board:
        source = f"brainflow:cyton?serial_port={board.port}&config=12"
        with cortexity.connect(source, timeout=2) as device:
            with pytest.raises(cortexity.LinkError, match="cyton.* has stopped sending"):
                list(device)
            assert device.health.samples == 130
        assert b"12b" in board.heard


def test_a_muse_counts_packets_of_twelve(shim, random, tmp_path):
    layout = shim.BoardShim.get_board_descr(shim.BoardIds.MUSE_2_BOARD)
    index = np.arange(480)
    table = np.zeros((480, layout["num_rows"]))
    table[:, layout["eeg_channels"]] = random.integers(-500, 500, (480, 4)) * 125 / 256
    table[:, layout["package_num_channel"]] = (65520 + index // 12) % 2**16
    table[:, layout["timestamp_channel"]] = 1e9 + index / 256
    lost = np.isin(index // 12, [5, 15, 16])
    np.savetxt(tmp_path / "muse.csv", table[~lost], "%.8f", "\t")
    source = f"brainflow:playback_file?file={tmp_path}/muse.csv&master_board=muse_2"
    with cortexity.connect(source) as device:
        report, recording = recorded(device, tmp_path / "a.cxr", 1.5)
    table[lost] = np.nan
    np.testing.assert_array_equal(recording.data, table[:384, layout["eeg_channels"]].T)
    assert (report.ok, report.samples_lost) == (True, 36)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("brainflow:cyto", "choose cyton"),
        ("brainflow:", "synthetic"),
        ("brainflow:cyton", "serial_port="),
        ("brainflow:cyton?serial_port={absent}", "check the port's name"),
        ("brainflow:cyton?port=1", "takes: serial_port"),
        ("brainflow:synthetic?timeout=soon", "whole number"),
        ("brainflow:synthetic?step=0", "step is 0"),
        ("brainflow:playback_file", "master_board=NAME"),
        ("brainflow:playback_file?master_board=emotibit", "no EEG channel"),
        ("brainflow:playback_file?master_board=ganglion_wifi", "50 to 1000 Hz"),
        ("brainflow:synthetic --channels T9", "no channel 'T9'"),
        ("brainflow:synthetic --rate 500", "runs at 250 Hz"),
        ("brainflow:synthetic --input a.edf", "sim --input a.edf"),
    ],
)
def test_a_mistake_gets_one_line(capfd, tmp_path, line, words):
    status = main(["verify", *line.format(absent=tmp_path / "absent").split()])
    out, err = capfd.readouterr()
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err
