"""The layouts of OpenBCI's GUI, BrainFlow, muse-lsl and Mind Monitor."""

import numpy as np
import pandas as pd
import pytest
from brainflow import BoardIds, BoardShim, BrainFlowError, DataFilter

import cortexity
from cortexity import Annotation

EXG = [f"EXG Channel {number}" for number in range(16)]
# On Python 3.11, BrainFlow looks for its library with pkg_resources.
pytestmark = pytest.mark.filterwarnings(
    "ignore:pkg_resources", "ignore:Deprecated call to `pkg_res"
)
MUSE = ["TP9", "AF7", "AF8", "TP10"]


@pytest.mark.parametrize("name", ["gui-v4.txt", "gui-v6.txt"])
def test_real_openbci_files(recordings, name):
    folder = recordings / "formats/openbci"
    found = cortexity.read(folder / name)
    table = pd.read_csv(folder / "gui-v4.txt", comment="%", header=None)
    np.testing.assert_array_equal(found.data, table.iloc[:, 1:9].T)
    assert (found.rate, found.channels, found.units) == (250, EXG[:8], ["µV"] * 8)
    assert (found.annotations, round(found.measured_rate, 1)) == ([], 250.3)


def test_the_four_packets_that_a_real_cyton_lost(recordings):
    path = recordings / "formats/openbci/gui-2016.txt"
    found, table = cortexity.read(path), pd.read_csv(path, comment="%", header=None)
    present = np.flatnonzero(~np.isnan(found.data[0]))
    np.testing.assert_array_equal(present % 256, table[0])
    np.testing.assert_array_equal(found.data[:, present], table.iloc[:, 1:9].T)
    assert [note[1:] for note in found.annotations] == [(0.004, "gap")] * 4


@pytest.mark.parametrize("count", [4, 8, 16])
@pytest.mark.parametrize(
    "after", ["", ", 0.01, 0.50, 0.25", ", 0.01, 0.50, 0.25, 12:00:{:06.3f}"], ids=str
)
@pytest.mark.parametrize("point", ".,")
def test_old_openbci_layouts(tmp_path, random, count, after, point):
    data = random.normal(0, 999, (count, 300)).round(2)
    lines = ["%OpenBCI Raw EEG Data", "%", "%Sample Rate = 200.0 Hz", "%First Column = SampleIndex"]
    for index, sample in enumerate(data.T):
        values = ", ".join(f"{value:.2f}" for value in sample) + after[:18]
        lines += [f"{index % 256}, {values.replace('.', point)}{after[18:].format(index / 200)}"]
    (tmp_path / "a.txt").write_text("\n".join(lines) + "\n")
    found = cortexity.read(tmp_path / "a.txt")
    np.testing.assert_array_equal(found.data, data)
    assert (found.rate, found.channels) == (200, EXG[:count])


def test_openbci_5_has_its_marker_after_the_time(tmp_path):
    names = "Sample Index, EXG Channel 0, Other, Timestamp, Other, Timestamp (Formatted)"
    rows = [
        f"{n}.0, {n % 7}.5, 192.0, {1.6e9 + n / 125:.6E}, {3.0 * (n == 50)}, 12:26:40.000"
        for n in range(100)
    ]
    title = "%OpenBCI Raw EEG Data\n%Sample Rate = 125 Hz\n"
    (tmp_path / "a.txt").write_text(title + "\n".join([names, *rows]) + "\n")
    found = cortexity.read(tmp_path / "a.txt")
    assert (found.channels, found.annotations) == (EXG[:1], [Annotation(0.4, 0, "3")])


def boards_with_eeg():
    BoardShim.disable_board_logger()
    for board in BoardIds:
        try:
            described = BoardShim.get_board_descr(board)
        except BrainFlowError:
            continue
        if described.get("eeg_channels") and described["num_rows"] != 17:
            yield described


def as_brainflow_gives(board, random, length=400):
    data = random.normal(0, 99, (board["num_rows"], length)).round(6)
    data[board["package_num_channel"]] = np.arange(length) % 256
    data[board["timestamp_channel"]] = 1.7e9 + np.arange(length) / board["sampling_rate"]
    data[board["marker_channel"]] = 0
    data[board["marker_channel"], 100] = 2
    return data


def test_nothing_but_eeg_is_read_from_any_brainflow_board(tmp_path, random):
    """The library's own descriptions and writer; the values are random."""
    for board in boards_with_eeg():
        data = as_brainflow_gives(board, random, 120)
        DataFilter.write_file(data, str(tmp_path / "a.csv"), "w")
        found = cortexity.read(tmp_path / "a.csv")
        rows = board["eeg_channels"]
        if any("or more" in notice for notice in found.notices):
            rows = rows[: len(found.channels)]
        np.testing.assert_array_equal(found.data, data[rows], board["name"])
        assert found.rate == board["sampling_rate"], board["name"]
        assert found.annotations == [Annotation(100 / found.rate, 0, "2")]


def test_a_cytons_lost_packets_in_brainflows_text_and_array(tmp_path, random):
    data = as_brainflow_gives(BoardShim.get_board_descr(BoardIds.CYTON_BOARD), random)
    kept = np.ascontiguousarray(np.delete(data, [50, 51], axis=1))
    DataFilter.write_file(kept, str(tmp_path / "a.csv"), "w")
    np.save(tmp_path / "a.npy", kept)
    data[:, 50:52] = np.nan
    for name in ("a.csv", "a.npy"):
        found = cortexity.read(tmp_path / name)
        np.testing.assert_array_equal(found.data, data[1:9])
        assert found.annotations == [Annotation(0.2, 0.008, "gap"), Annotation(0.4, 0, "2")]


def test_real_muse_lsl(recordings):
    path = recordings / "formats/muse/muse-lsl.csv"
    found, table = cortexity.read(path), pd.read_csv(path)
    np.testing.assert_array_equal(found.data, table[MUSE].T)
    assert (found.rate, found.channels, found.units) == (256, MUSE, ["µV"] * 4)
    marked = table.Marker0[table.Marker0 > 0]
    assert found.annotations == [(row / 256, 0, str(code)) for row, code in marked.items()]


def test_packets_taken_out_of_real_muse_lsl(recordings, tmp_path):
    path = recordings / "formats/muse/muse-lsl.csv"
    whole, lines = cortexity.read(path).data, path.read_text().splitlines(keepends=True)
    for first, packets in ((24000, 1), (12000, 100), (6000, 2), (1200, 1)):
        del lines[1 + first : 1 + first + 12 * packets]
        whole[:, first : first + 12 * packets] = np.nan
    (tmp_path / "a.csv").write_text("".join(lines))
    np.testing.assert_array_equal(cortexity.read(tmp_path / "a.csv").data, whole)


def test_mind_monitor_at_a_row_a_second_is_refused(recordings):
    for rate in (None, 256):
        with pytest.raises(ValueError, match="every 1.02 s.*recording interval to Constant"):
            cortexity.read(recordings / "formats/muse/muse-monitor-1hz.csv", rate)


@pytest.mark.parametrize("end", ["\n", ""])
def test_mind_monitor_at_full_rate(recordings, tmp_path, end):
    """The real file's rows, repeated under synthetic times."""
    path = recordings / "formats/muse/muse-monitor-1hz.csv"
    heading, *rows = path.read_text().splitlines()
    lines = [heading, "2017-11-02 12:33:00.000" + "," * 38 + "/muse/event/connected"]
    for n in [*range(1200), *range(1224, 3000)]:
        stamp = f"2017-11-02 12:33:{n // 12 * 12 / 256:06.3f}"
        if n == 2048:
            lines += [stamp + "," * 38 + "/muse/elements/blink"]
        lines += [stamp + rows[n % 26][23:]]
    (tmp_path / "a.csv").write_text("\n".join(lines) + end)
    found = cortexity.read(tmp_path / "a.csv")
    raw = pd.read_csv(path)[[f"RAW_{name}" for name in MUSE]].to_numpy().T[:, np.arange(3000) % 26]
    raw[:, 1200:1224] = np.nan
    np.testing.assert_allclose(found.data, raw, rtol=1e-14)
    assert (found.rate, found.channels) == (256, MUSE)
    assert found.annotations == [
        (0, 0, "/muse/event/connected"),
        (1200 / 256, 24 / 256, "gap"),
        (8, 0, "/muse/elements/blink"),
    ]
