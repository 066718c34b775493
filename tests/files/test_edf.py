from pathlib import Path

import edfio
import numpy as np
import pytest

import cortexity
from cortexity import Annotation
from cortexity.files._read import open_recording
from support.memory import traced


@pytest.fixture
def file(tmp_path, random):
    def signal(label, unit, rate, size):
        data = random.uniform(-size, size, 10 * rate)
        return edfio.EdfSignal(data, rate, label=label, physical_dimension=unit)

    edf = edfio.Edf(
        [signal("Fz", "uV", 100, 90), signal("Cz", "mV", 100, 0.09), signal("Temp", "C", 1, 30)],
        annotations=[edfio.EdfAnnotation(2.5, 1, "Augen zu: öß")],
    )
    edf.write(tmp_path / "night.rec")
    return tmp_path / "night.rec"


def test_units_rates_and_annotations(file):
    found, signals = cortexity.read(file), edfio.read_edf(file).signals
    np.testing.assert_allclose(found.data, [signals[0].data, 1000 * signals[1].data], atol=1e-9)
    assert (found.rate, found.channels, found.units) == (100, ["Fz", "Cz"], ["µV", "µV"])
    assert found.annotations == [Annotation(2.5, 1, "Augen zu: öß")]
    assert "Temp (1 Hz)" in found.notices[0]
    assert cortexity.read(file, rate=1).units == ["C"]
    assert "keeps its own rate" in cortexity.read(file, rate=250).notices[-1]


def test_a_device_gets_the_files_own_integers(file):
    signal = cortexity.read(file)._digitise(["Cz"], 32)
    np.testing.assert_array_equal(next(signal.pieces())[0], edfio.read_edf(file).signals[1].digital)
    assert signal.channels[0].low <= -32768 < 32767 < signal.channels[0].high  # none has clipped


def test_data_that_a_user_changed_is_not_forced_onto_the_files_steps(file, random):
    found = cortexity.read(file)
    found.data[:] = random.normal(0, 1e-4, found.data.shape)
    signal = found._digitise(1, 32)
    [channel] = signal.channels
    np.testing.assert_allclose(
        next(signal.pieces())[0] * channel.scale + channel.offset, found.data[0], atol=1e-10
    )
    assert "Fz is rounded" in signal.notices[-1]


def test_a_break_between_records_is_a_gap(file):
    whole = cortexity.read(file).data
    file.write_bytes(
        file.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+9\x14\x14\0", b"+12\x14\x14")
    )
    found = cortexity.read(file)
    np.testing.assert_array_equal(found.data, np.insert(whole, [900] * 300, np.nan, axis=1))
    assert found.annotations[-1] == Annotation(9, 3, "gap")


def test_a_cut_file_gives_its_whole_records_and_says_so(file):
    file.write_bytes(file.read_bytes()[:-100])
    found = cortexity.read(file)
    assert found.data.shape == (2, 900)
    assert "cut short" in found.notices[0]


def test_a_damaged_header_is_read_or_refused(file, random):
    whole, refused = file.read_bytes(), 0
    for _ in range(400):
        damaged = bytearray(whole[: random.choice([len(whole), random.integers(300, 2000)])])
        place = random.integers(168, 1280)
        damaged[place : place + 2] = random.choice([b"0 ", b"-1", b"99", b"x\xff", b"  ", b"e9"])
        file.write_bytes(damaged)
        try:
            assert cortexity.read(file).data.size
        except ValueError as error:
            refused += str(error).startswith(str(file))
    assert refused > 100


@pytest.mark.parametrize(
    ("name", "channels", "rate"),
    [
        ("edfio/short_psg.edf", 3, 100),
        ("mne-python/duplicate_channel_labels.edf", 3, 250),
        ("mne-python/test.bdf", 72, 2048),
        ("mne-python/test_bdf_stim_channel.bdf", 3, 500),
        ("mne-python/test_uneven_samp.edf", 1, 100),
        ("pyedflib/test_generator_datarec_generator_2.bdf", 1, 500),
        ("pyedflib/test_subsecond.edf", 1, 128),
    ],
)
def test_real_files(recordings, name, channels, rate):
    path = recordings / "formats" / name
    found = cortexity.read(path)
    assert (len(found.channels), found.rate) == (channels, rate)
    other = (edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf)(path)
    first = next(signal for signal in other.signals if signal.sampling_frequency == rate)
    factor = {"V": 1e6, "mV": 1e3}.get(first.physical_dimension, 1)
    present = found.data[0][~np.isnan(found.data[0])]
    np.testing.assert_allclose(present, first.data * factor, rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize(
    ("count", "words"),
    [("-1", "not closed"), ("99999999", "has 99999999 data records"), ("0", "has 0 data")],
)
def test_the_file_says_how_many_records_there_are(file, count, words):
    whole, data = file.read_bytes(), cortexity.read(file).data
    file.write_bytes(whole[:236] + count.ljust(8).encode() + whole[244:])
    found = cortexity.read(file)
    np.testing.assert_array_equal(found.data, data)
    assert words in found.notices[0]


def test_opening_a_file_lists_no_folder_above_its_own(file, monkeypatch):
    listed, iterdir = [], Path.iterdir
    monkeypatch.setattr(Path, "iterdir", lambda folder: listed.append(folder) or iterdir(folder))
    cortexity.read(file)
    assert listed == [file.parent]


@pytest.mark.parametrize(
    ("place", "claim", "words"),
    [(252, b"9999", "within its header"), (256 + 4 * 216, b"99999999", "within its first data")],
)
def test_a_header_that_claims_too_much_allocates_nothing(file, place, claim, words):
    whole = file.read_bytes()
    file.write_bytes(whole[:place] + claim + whole[place + len(claim) :])
    with traced() as memory, pytest.raises(ValueError, match=words):
        cortexity.read(file)
    assert memory.peak < 10**6


def test_a_whole_night_in_one_record(tmp_path, random):
    signals = [edfio.BdfSignal(random.normal(size=200_000), 100, label=name) for name in "ab"]
    edfio.Bdf(signals, data_record_duration=2000).write(tmp_path / "a.bdf")
    blocks = list(open_recording(tmp_path / "a.bdf").blocks())
    assert len(blocks) > 2
    np.testing.assert_allclose(np.hstack(blocks), [signal.data for signal in signals], atol=1e-12)


def test_triggers_keep_their_time_across_a_break(tmp_path, random):
    codes = np.zeros(500)
    codes[[100, 475]] = 3, 200
    signals = [
        edfio.EdfSignal(random.normal(size=1000), 100, label=name, physical_dimension="uV")
        for name in ("Cz", "Accel X", "Cz")
    ]
    signals.append(edfio.EdfSignal(codes, 50, label="Trigger"))
    whole = edfio.Edf(signals, annotations=[edfio.EdfAnnotation(0, 0, "go")]).to_bytes()
    broken = whole.replace(b"EDF+C", b"EDF+D").replace(b"+9\x14\x14\0", b"+12\x14\x14")
    (tmp_path / "a.edf").write_bytes(broken)
    found = cortexity.read(tmp_path / "a.edf")
    assert found.channels == ["Cz", "Cz#2"]
    assert found.annotations[1:] == [(2, 0, "3"), (9, 3, "gap"), (12.5, 0, "200")]


def test_old_encodings_are_read_alike_in_labels_and_annotations(file):
    data = file.read_bytes().replace("öß".encode(), "öß..".encode("cp1252"))
    file.write_bytes(data.replace(b"Fz ", "Föß".encode("cp1252"), 1))
    found = cortexity.read(file)
    assert (found.channels[0], found.annotations[0].text) == ("Föß", "Augen zu: öß..")
