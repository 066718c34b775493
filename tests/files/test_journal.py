import json
import math
from pathlib import Path

import numpy as np
import pytest

import cortexity
from cortexity import Annotation, preset
from cortexity.cli import main
from cortexity.files.cxr._journal import MAGIC
from cortexity.link._frames import Frame, Splitter
from cortexity.native import lib
from support.links import meddled, on_nth
from support.signals import eeg_like

SHORT = preset(window=200, hop=100)


def record(device, path, **options):
    with cortexity.record(device, path, **options):
        return list(device)


@pytest.fixture
def recorded(tmp_path, random):
    """A file, and the signal that it should hold."""
    signal = eeg_like(random, 8, 600)
    signal.data[:, 250:260] = np.nan
    device = meddled()
    device.play(signal, SHORT)
    record(device, tmp_path / "a.cxr")
    return tmp_path / "a.cxr", signal


def test_a_recording_reads_back_exactly(recorded):
    path, signal = recorded
    found = cortexity.read(path)
    np.testing.assert_array_equal(found.data, signal.data)
    assert (found.rate, found.channels, found.units) == (250, signal.channels, ["µV"] * 8)
    assert found.annotations == [Annotation(1.0, 0.04, "gap")]
    assert (found.synthetic, found.notices) == (False, [])


def test_format_1_still_opens_and_verifies(capsys):
    """The file is 4 s of the synthetic EEG. It is never made again."""
    path = Path(__file__).with_name("format-1.cxr")
    found = cortexity.read(path)
    assert (found.data.shape, found.synthetic, found.channels) == (
        (2, 1000),
        True,
        ["SIM1", "SIM2"],
    )
    assert found.data.sum() == pytest.approx(52666423.1569, abs=1e-3)
    assert main(["verify", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["windows_verified"] == 8


def test_format_1_with_every_measure_still_opens_and_verifies(capsys):
    """The file is 16 s of the synthetic EEG, under a detector with no threshold."""
    path = Path(__file__).with_name("format-1-extras.cxr")
    assert cortexity.read(path).annotations == [(6, 10, "seizure")]
    assert main(["verify", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["windows_with_values"] == 8


def test_synthetic_stays_labelled_through_a_second_recording(tmp_path):
    with cortexity.connect("sim", speed=math.inf) as device:
        device.start(duration=1)
        record(device, tmp_path / "first.cxr")
    with cortexity.connect(tmp_path / "first.cxr", speed=math.inf) as device:
        record(device, tmp_path / "second.cxr")
    first, second = (cortexity.read(tmp_path / name) for name in ("first.cxr", "second.cxr"))
    assert second.synthetic
    np.testing.assert_allclose(second.data, first.data, rtol=1e-13)


def test_what_the_link_lost_keeps_its_place(tmp_path):
    device = meddled(on_nth(lib.CX_MESSAGE_SAMPLES, 2, lambda _: None))
    device.start(SHORT, duration=1)
    record(device, tmp_path / "a.cxr")
    assert cortexity.read(tmp_path / "a.cxr").annotations == [Annotation(0.2, 0.1, "gap")]


def test_a_file_cut_anywhere_gives_all_before_the_cut(recorded):
    path, signal = recorded
    whole, lengths = path.read_bytes(), []
    # The last 12 bytes follow the end of the stream, so nothing is lost with them.
    for size in range(whole.index(b"\0", 20), len(whole) - 12, 97):
        path.write_bytes(whole[:size])
        found = cortexity.read(path)
        lengths.append(found.data.shape[1])
        np.testing.assert_array_equal(found.data, signal.data[:, : lengths[-1]])
        assert "not closed" in found.notices[-1]
    assert lengths == sorted(lengths)
    assert lengths[-1] == 600


def test_damage_costs_only_the_frame_hit(recorded):
    path, signal = recorded
    whole = path.read_bytes()
    for place in range(len(MAGIC) + 1, len(whole) - 40, 211):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        found = cortexity.read(path)
        kept = ~np.isnan(found.data)
        np.testing.assert_array_equal(found.data[kept], signal.data[kept])
        assert kept[0].sum() >= 590 - 41
        assert "bytes are damaged" in found.notices[0]


def test_nothing_is_overwritten_unasked(recorded):
    path, _ = recorded
    before, device = path.read_bytes(), meddled()
    device.start(duration=1)
    with pytest.raises(FileExistsError):
        record(device, path)
    assert path.read_bytes() == before
    record(device, path, overwrite=True)
    assert cortexity.read(path).data.shape == (2, 250)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_an_error():
    with pytest.raises(OSError, match="cannot record: No space"):
        record(meddled(), "/dev/full", overwrite=True)


def test_a_later_format_and_later_fields(recorded):
    path, signal = recorded
    header, _, *frames = Splitter(2**20).feed(path.read_bytes()[len(MAGIC) :])

    def rewrite(**changes):
        payload = json.dumps(json.loads(header.payload) | changes).encode()
        records = [header._replace(payload=payload), Frame(0xEE, 0, b"news"), *frames]
        path.write_bytes(MAGIC + b"".join(frame.encode() for frame in records))

    rewrite(news=1)
    np.testing.assert_array_equal(cortexity.read(path).data, signal.data)
    rewrite(format=2)
    with pytest.raises(ValueError, match="format 2.*upgrade"):
        cortexity.read(path)
