""".npy and .mat. hdf5storage writes version 7.3 as MATLAB lays it out."""

import struct
import sys

import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io

import cortexity
from cortexity import Annotation
from support.memory import traced


@pytest.fixture
def data(random):
    return random.normal(0, 50, (3, 700))


@pytest.fixture(params=["5", "packed", "7.3"])
def saved(request, tmp_path):
    def save(**variables):
        path = tmp_path / "a.mat"
        path.unlink(missing_ok=True)
        if request.param == "7.3":
            hdf5storage.savemat(str(path), variables, store_python_metadata=False)
        else:
            scipy.io.savemat(path, variables, do_compression=request.param == "packed")
        return path

    return save


def cell(*items):
    cells = np.empty((1, len(items)), object)
    cells[0, :] = [None] * len(items)
    for place, item in enumerate(items):
        cells[0, place] = item
    return cells


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<i2", ">i4", "u1"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("turned", [False, True])
def test_npy_however_stored(tmp_path, random, dtype, order, turned):
    data = random.integers(0, 200, (3, 50_000)).astype(dtype)
    np.save(tmp_path / "a.npy", np.array(data.T if turned else data, order=order))
    found = cortexity.read(tmp_path / "a.npy", 250)
    np.testing.assert_array_equal(found.data, data)
    assert (found.channels, found.units) == (["ch1", "ch2", "ch3"], [""] * 3)


def test_npy_with_gaps(tmp_path, data):
    data[0, 100:110], data[0, 5] = np.nan, np.inf
    np.save(tmp_path / "a.npy", data[0])
    found = cortexity.read(tmp_path / "a.npy", 100)
    assert found.annotations == [Annotation(0.05, 0.01, "gap"), Annotation(1, 0.1, "gap")]
    assert found.notices[0] == "1 infinite values are taken for missing ones"
    with pytest.raises(ValueError, match="states no sample rate.*--rate"):
        cortexity.read(tmp_path / "a.npy")


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.zeros((2, 3, 4)), r"shape \(2, 3, 4\)"),
        (np.zeros(0), "shape"),
        (np.float64(1), "shape"),
        (np.zeros(9, complex), "complex128, not real numbers"),
        (np.array([print, 1], object), "object, not real numbers"),
    ],
)
def test_npy_that_is_no_signal(tmp_path, array, words):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(ValueError, match=words):
        cortexity.read(tmp_path / "a.npy", 100)


def test_a_cut_npy(tmp_path, data):
    path = tmp_path / "a.npy"
    np.save(path, data.T.copy())
    path.write_bytes(path.read_bytes()[:-30])
    found = cortexity.read(path, 100)
    np.testing.assert_array_equal(found.data, data[:, :698])
    assert "cut short after 698 of 700" in found.notices[0]
    np.save(path, data)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ValueError, match="is cut short"):
        cortexity.read(path, 100)


def test_mat_with_rate_labels_and_unit(saved, data):
    labels = cell("Fp1", "Cz", "Öhr")
    found = cortexity.read(saved(x=data.T, Fs=173.61, labels=labels, unit="mV", age=31.0), 250)
    np.testing.assert_array_equal(found.data, 1000 * data)
    assert (found.rate, found.channels, found.units) == (173.61, ["Fp1", "Cz", "Öhr"], ["µV"] * 3)
    with pytest.raises(ValueError, match="states no sample rate.*--rate"):
        cortexity.read(saved(x=data))


def test_mat_of_vectors_with_times_and_markers(saved, data):
    marker, times = np.zeros(700), np.r_[:300, 310:710] / 250
    marker[400] = 5
    found = cortexity.read(saved(run={"C3": data[0], "C4": data[1], "t": times, "trigger": marker}))
    np.testing.assert_array_equal(found.data, np.insert(data[:2], [300] * 10, np.nan, axis=1))
    assert (found.rate, found.channels) == (250, ["C3", "C4"])
    assert found.annotations == [(1.2, 0.04, "gap"), (1.64, 0, "5")]


def test_mat_in_the_shapes_of_eeglab_and_fieldtrip(saved, data):
    places = np.array([[("Fz",), ("Cz",), ("Pz",)]], [("labels", object)])
    eeg = {"data": data, "srate": 500.0, "nbchan": 3.0, "pnts": 700.0, "chanlocs": places}
    found = cortexity.read(saved(EEG=eeg | {"times": np.arange(700) * 2.0, "icaact": data * 2}))
    np.testing.assert_array_equal(found.data, data)
    assert (found.rate, found.channels, found.units[0]) == (500, ["Fz", "Cz", "Pz"], "µV")
    with pytest.raises(ValueError, match="samples in a second file"):
        cortexity.read(saved(EEG=eeg | {"data": "a.fdt", "icawinv": data}))

    trip = {"trial": cell(data), "time": cell(np.arange(700) / 200), "fsample": 200.0}
    found = cortexity.read(saved(raw=trip | {"label": cell("Fz", "Cz", "Pz")}))
    np.testing.assert_array_equal(found.data, data)
    assert (found.rate, found.channels) == (200, ["Fz", "Cz", "Pz"])


def test_several_candidates(saved, data):
    path = saved(a={"x": data[:2], "fs": 100.0}, b={"x": data, "fs": 200.0})
    found = cortexity.read(path)
    assert (found.data.shape, found.rate) == ((3, 700), 200)
    assert "b.x is read, and not a.x (2 × 700)" in found.notices[0]
    other = cortexity.read(path, variable="a.x")
    assert (other.data.shape, other.rate) == ((2, 700), 100)
    with pytest.raises(ValueError, match=r"no one variable 'x'; choose from a.x \(2 × 700\), b.x"):
        cortexity.read(path, variable="x")


def test_mat_that_is_no_signal(saved):
    with pytest.raises(ValueError, match="no variable that is a signal"):
        cortexity.read(saved(fs=250.0, name="Cz"), 100)
    with pytest.raises(ValueError, match=r"x \(2 × 3 × 40\), perhaps trials"):
        cortexity.read(saved(x=np.ones((2, 3, 40))), 100)


def test_mat_version_4(tmp_path, data):
    scipy.io.savemat(tmp_path / "a.mat", {"val": data}, format="4")
    np.testing.assert_array_equal(cortexity.read(tmp_path / "a.mat", 100).data, data)


def test_a_missing_library_is_named(saved, data, monkeypatch):
    path = saved(x=data)
    monkeypatch.setitem(sys.modules, "scipy", None)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ImportError, match="pip install (scipy|h5py)"):
        cortexity.read(path, 100)


def test_a_header_that_claims_too_much_allocates_nothing(tmp_path, data):
    with (tmp_path / "a.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (3, 10**8)}
        np.lib.format.write_array_header_1_0(file, header)
        file.write(data.tobytes())
    for name, version, value in (
        ("4", "4", data),
        ("5", "5", data),
        ("cell", "5", cell(1, 2, 3).T),
    ):
        scipy.io.savemat(path := tmp_path / f"{name}.mat", {"x": value}, format=version)
        shape, claim = (struct.pack("<2i", 3, n) for n in (value.shape[1], 10**8))
        path.write_bytes(path.read_bytes().replace(shape, claim, 1))
    with h5py.File(tmp_path / "7.mat", "w", userblock_size=512) as file:
        file.create_dataset("x", (10**8, 3), float, chunks=True)
    with traced() as memory:
        for path in tmp_path.glob("*.*"):
            with pytest.raises(ValueError, match="is (cut short|damaged)"):
                cortexity.read(path, 100)
    assert memory.peak < 10**7


def test_a_damaged_mat_is_read_or_refused(saved, data, random):
    path = saved(s={"x": data[:, :20], "labels": cell("a", "b", "c"), "fs": 100.0})
    whole, refused = path.read_bytes(), 0
    for _ in range(60):
        damaged = bytearray(whole[: random.choice([len(whole), random.integers(1, len(whole))])])
        damaged[random.integers(min(len(damaged), 500))] = random.choice([0, 1, 14, 15, 127, 255])
        path.write_bytes(damaged)
        try:
            assert cortexity.read(path, 100).data.size
        except ValueError as error:
            refused += str(error).startswith(str(path))
    assert refused > 15


def test_a_rate_is_in_the_unit_that_stands_beside_it(saved, random):
    assert cortexity.read(saved(eeg=random.normal(size=900), fs=2.0, fs_units="kHz")).rate == 2000
