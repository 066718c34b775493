import csv
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from cortexity import Recording, Table, analyze

LABELS = ["=1+1", "+A1", " -x", "@a", "'=b", "'c", "007", 'a,"b"', "x\ry", "x\ny", "µ", "nan", "#1"]


@pytest.mark.parametrize("ending", [".csv", ".parquet"])
def test_a_saved_table_comes_back_the_same(ending, folder, random):
    n = len(LABELS)
    numbers = [np.nan, 1e-300, *random.normal(size=n - 2)]
    table = Table({"=text": LABELS, "codes": ["01"] * n, "n": range(n), "x": numbers}, {"a": [1]})
    table.save(f"t{ending}")
    back = Table.load(f"t{ending}")
    assert (back.columns, back.parameters) == (table.columns, {"a": [1]})
    for name in table:
        assert_array_equal(back[name], table[name], strict=True)
    with pytest.raises(FileExistsError):
        table.save(f"t{ending}")
    table.where(n=-1).save(f"t{ending}", overwrite=True)
    assert len(Table.load(f"t{ending}")) == 0


def test_names_and_labels_cannot_become_formulas(folder, random):
    np.save("=cmd.npy", random.normal(size=2000))
    signal = Recording(data=random.normal(size=(len(LABELS), 2000)), rate=250, channels=LABELS)
    table = analyze(["=cmd.npy", signal], rate=250, output="out.csv")
    assert (table["file"][0], list(table["channel"][1:])) == ("=cmd.npy", LABELS)
    with Path("out.csv").open(encoding="utf-8", newline="") as file:
        starts = {cell.lstrip()[0] for row in csv.reader(file) for cell in row[:2]}
    assert not starts & set("=+-@")


def test_pandas_reads_what_we_write(nights):
    import pandas

    frame = analyze(nights, rate=250, output="out.parquet").to_pandas()
    pandas.testing.assert_frame_equal(pandas.read_parquet("out.parquet"), frame)
    assert frame.attrs["recipe"]["measures"]["higuchi"] == {"kmin": 1, "kmax": 8}


def test_format_1_is_read_and_a_later_one_refused(folder):
    stored = Path(__file__).with_name("table-1.csv")
    table = Table.load(stored)
    assert list(table["flags"]) == ["", "gap"]
    assert_allclose(table["higuchi"], [1, np.nan])
    assert table.parameters["files"][0]["window"] == 16
    Path("t.csv").write_bytes(stored.read_bytes())
    Path("t.csv.json").write_text(json.dumps({"format": "cortexity-table", "version": 2}))
    with pytest.raises(ValueError, match="t.csv has format 2; upgrade"):
        Table.load("t.csv")


def test_a_table_that_a_spreadsheet_saved_again(folder):
    Path("t.csv").write_text("file;channel;start_s;flags;lz\r\na;1;0;;0,5\r\n;;;;\r\n", "utf-16")
    row = {"file": "a", "channel": "1", "start_s": 0, "flags": "", "lz": 0.5}
    assert list(Table.load("t.csv").rows()) == [row]


@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_correlations_are_those_of_pandas(method, random):
    x = random.normal(size=(3, 60)).cumsum(axis=0).round(1)
    x[random.random(x.shape) < 0.1] = np.nan
    keys = {
        "file": ["f"] * 60,
        "channel": ["A", "B"] * 30,
        "start_s": range(60),
        "flags": [""] * 60,
    }
    table = Table(keys | {"a": x[0], "b": x[1], "c": x[2], "same": np.ones(60)})
    for channel in "AB":
        ours = table.correlations(method=method).where(channel=channel)
        theirs = table.where(channel=channel).to_pandas().iloc[:, 4:].corr(method)
        assert list(ours["measure"]) == ours.columns[3:] == list(theirs)
        assert_allclose([ours[name] for name in theirs], theirs)


def test_correlations_from_the_command_line(nights, command):
    _, out, _ = command("analyze", "a.npy", "--rate", 250, "-o", "rows.csv", "--correlations")
    rows = Table.load("rows.csv").where(channel="ch1")
    header, first, *_ = csv.reader(out.splitlines())
    assert (header[:3], first[:4]) == (
        ["file", "channel", "measure"],
        ["a.npy", "ch1", "lz", "1.0"],
    )
    assert float(first[4]) == pytest.approx(np.corrcoef(rows["lz"], rows["higuchi"])[0, 1])


@pytest.fixture
def small():
    return Table({"channel": ["<b>O1", "O2", "Cz"], "lz": [0.5, 0.75, np.nan]}, {"seed": 1})


def test_rows_and_columns_can_be_chosen(small):
    assert small[:2]["channel"].tolist() == small[small["lz"] > 0]["channel"].tolist()
    assert small[[2, 0]]["channel"].tolist() == ["Cz", "<b>O1"]
    assert (small[["lz"]].columns, small[-1:].parameters) == (["lz"], {"seed": 1})
    with pytest.raises(KeyError, match="there is no column 0"):
        small[0]


@pytest.mark.parametrize("rows", [0, 2, 3])
def test_pandas_takes_a_table_as_it_is(small, rows):
    frame = pytest.importorskip("pandas").DataFrame(small[:rows])
    assert (frame.shape, list(frame)) == ((rows, 2), ["channel", "lz"])
    np.testing.assert_array_equal(frame["lz"], small["lz"][:rows])


def test_a_new_column_must_fit(small):
    small["twice"] = 2 * small["lz"]
    assert next(small.rows())["twice"] == 1
    with pytest.raises(ValueError, match="one length"):
        small["short"] = [1]


def test_a_table_is_copied_and_compared_as_any_object(small):
    twin = pickle.loads(pickle.dumps(small))
    assert (repr(twin), twin.parameters) == (repr(small), small.parameters)
    assert twin != small
    assert len({twin, small, small}) == 2


def test_markup_in_a_label_stays_text(small):
    assert "&lt;b&gt;O1" in small._repr_html_()
