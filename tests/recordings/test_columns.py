import numpy as np
import pytest

import cortexity

TABLE = "Fp1,O2\n1.5,-2\n3,4.25\n-5,6\n"
VALUES = [[1.5, 3, -5], [-2, 4.25, 6]]


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8", rate=100):
        (tmp_path / "a.txt").write_bytes(text.encode(encoding))
        return cortexity.read(tmp_path / "a.txt", rate)

    return read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        TABLE.rstrip(),
        TABLE.replace("\n", "\r\n"),
        TABLE.replace("\n", "\r"),
        TABLE.replace("\n", "\n\n"),
        TABLE.replace("\n", ",\n"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", "   "),
        TABLE.replace(",", ", "),
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace(",", " ").replace(".", ","),
        TABLE.replace("-", "\u2212"),
        "sep=;\n" + TABLE.replace(",", ";"),
        "Night 3, left side, 2 channels\n\n" + TABLE + "# the end\n",
        '"Fp1","O2"\n"1,5","-2"\n"3","4,25"\n"-5","6"\n',
        "Time (s),Fp1,O2,note\n0,1.5,-2,a\n0.01,3,4.25,b\n0.02,-5,6,c\n",
        "time,Fp1,O2\n-,-,-\n0,1.5,-2\n,,\n0.01,3,4.25\n0.02,-5,6\n",
        ",Fp1,O2\n0,1.5,-2\n1,3,4.25\n2,-5,6\n",
    ],
)
def test_the_same_table_however_saved(read, text, encoding):
    found = read(text, encoding)
    assert (found.data.tolist(), found.channels, found.rate) == (VALUES, ["Fp1", "O2"], 100)


def test_one_column(read):
    assert read("12\r\n-3\r\n7\r\n").data.tolist() == [[12, -3, 7]]
    assert read("0       \n1       \n").data.tolist() == [[0, 1]]
    assert read("left ear\n1,5\n2,25\n").data.tolist() == [[1.5, 2.25]]
    assert read("a,b\n1,5\n2,25\n").data.tolist() == [[1, 2], [5, 25]]


def test_missing_values_keep_their_place(read):
    np.testing.assert_array_equal(
        read("1\n2\n\n4\nNaN\n6\n\n").data, [[1, 2, np.nan, 4, np.nan, 6]]
    )
    found = read("a,b\n,\n1,\n#N/A,4\n5,6\n")
    np.testing.assert_array_equal(found.data, [[np.nan, 1, np.nan, 5], [np.nan, np.nan, 4, 6]])
    assert found.annotations == [(0, 0.01, "gap")]


def test_units_come_from_the_heading_alone(read):
    found = read("a (µV),b [mV],c\n1,2,3\n", "cp1252")
    assert (found.data.ravel().tolist(), found.units) == ([1, 2000, 3], ["µV", "µV", ""])
    assert found.channels == ["a", "b", "c"]
    assert read("t,a\n[s],[mV]\n0,2\n").data.tolist() == [[2000]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("just words\n", "no numbers"),
        ("\0\1\2\3binary" * 9, "not .cxr, EDF, BDF, .npy, .mat or text"),
        ("1,5\n2,25\n", "two columns or one decimal number"),
        ("a;b\n1,234;5\n6;7\n", "'1,234' on line 2.*thousands"),
        ("a;b\n1;2\n1.234,5;3\n", "line 3.*separators"),
        ("1 2\n3 4\n5\n6 7\n", "1 columns on line 3"),
        ("1\n2\n3x\n4\n", "'3x' on line 3"),
        ("1\n2\n1e999\n", "beyond float64"),
        ("1 2 3x\n1 2 3\n4 5 6\n", "'3x' on line 1"),
    ],
)
def test_what_is_unclear_is_refused(read, text, words):
    with pytest.raises(ValueError, match=words):
        read(text)


def test_the_rate_is_never_guessed(read):
    with pytest.raises(ValueError, match="--rate"):
        read(TABLE, rate=None)
    with pytest.raises(ValueError, match="the rate is 0"):
        read(TABLE, rate=0)
