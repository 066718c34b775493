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
    found = read("a,b\n1,\n,\n#N/A,4\n<NA>,6\n")
    np.testing.assert_array_equal(found.data, [[1] + [np.nan] * 3, [np.nan, np.nan, 4, 6]])
    assert found.annotations == [(0.01, 0.01, "gap")]


@pytest.mark.parametrize(("rest", "empty"), [("", ""), ("", '""'), (",7", ","), (";7", ";")])
@pytest.mark.parametrize("spacing", [0, 1, 2])
def test_empty_rows_that_space_a_table_are_no_gaps(read, rest, empty, spacing):
    rows = [f"a{rest.replace('7', 'b')}", f"1{rest}", f"2{rest}", f"3{rest}", empty, f"5{rest}"]
    found = read("".join(f"{row}\n" + f"{empty}\n" * spacing for row in rows))
    np.testing.assert_array_equal(found.data[0], [1, 2, 3, np.nan, 5])


def test_empty_rows_before_the_first_sample(read):
    assert read(TABLE.replace("\n", "\n,\n,\n", 1)).data.tolist() == VALUES
    assert read("a\n\n\n1\n2\n").data.tolist() == [[1, 2]]
    assert read('a\n""\n1\n2\n').annotations == [(0, 0.01, "gap")]
    assert read(TABLE.replace("\n", "\n" + ",\n" * 4, 1)).annotations == [(0, 0.04, "gap")]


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
        ("\0\1\2\3binary" * 9, "not text, nor in any other known"),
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


def long_table(random, rows=300):
    values = random.normal(0, 900, (3, rows)).round(2)
    return values, "".join(f"{a:.2f},{b:.2f},{c:.2f}\n" for a, b, c in values.T)


@pytest.mark.parametrize(
    "title",
    [
        "Night 3,,\n,,\n",
        "Night 3\n\n",
        "# Fp1,Cz,O2\n",
        "0,1,2\n",
        "1,2,3\n",
        "```csv\n",
        "Front,,Back\nFp1,Cz,O2\n",
        "Subject,12,\nFp1,Cz,O2\n",
    ],
)
def test_what_stands_above_a_table_is_no_sample(read, random, title):
    values, rows = long_table(random)
    np.testing.assert_array_equal(read(title + rows + ",,\n,,\n\n").data, values)


@pytest.mark.parametrize(
    "line", ["# fs = 173.61", "Sampling rate (Hz);173,61", "%Sample Rate = 0.17361 kHz"]
)
def test_a_rate_above_the_table(read, line):
    assert read(f"{line}\na;b;c\n1;2;3\n4;5;6\n", rate=None).rate == pytest.approx(173.61)


@pytest.mark.parametrize("line", ["# heart rate: 60", "# fs: 1,000 Hz", "# sample rate 1 000 Hz"])
def test_what_is_not_surely_the_rate(read, line):
    with pytest.raises(ValueError, match="states no sample rate"):
        read(f"{line}\n{TABLE}", rate=None)


def test_columns_that_are_not_eeg(read):
    names = "Packet Number,Time (s),T3,T4,Accel X,acc_y,GyroZ,Status,Battery,Trigger,Who"
    rows = [f"{n},{n / 100},{n % 3},5,1,1,1,192,99,{7 * (2 <= n < 5)},me" for n in range(9)]
    found = read("\n".join([names, *rows]), rate=None)
    assert (found.channels, found.rate) == (["T3", "T4"], 100)
    assert found.annotations == [(0.02, 0.03, "7")]
    assert "Accel X, acc_y, GyroZ, Status, Battery, Who" in found.notices[0]


@pytest.mark.parametrize("first", [lambda n: n + 1, lambda n: n % 256, lambda n: n / 256])
def test_a_nameless_index_or_time_is_no_channel(read, random, first):
    values, rows = long_table(random)
    found = read("".join(f"{first(n)},{row}\n" for n, row in enumerate(rows.split())))
    np.testing.assert_array_equal(found.data, values)
    assert "by the look of it" in found.notices[0]


@pytest.mark.parametrize(
    ("names", "form", "rate"),
    [
        ("", "{row},{s}", 250),
        ("", "{row},{n}", 250),
        ("", "{n},{s},{row}", 250),
        ("", "{n},{ms},{row}", 250),
        (",Zeit [s],a,b,c\n", "{n},{s},{row}", None),
        ("a,b,c,Temps (ms)\n", "{row},{ms}", None),
    ],
)
def test_an_index_or_time_in_a_later_column(read, random, names, form, rate):
    values, rows = long_table(random)
    lines = [form.format(n=n, s=n / 250, ms=4 * n, row=row) for n, row in enumerate(rows.split())]
    found = read(names + "\n".join(lines) + "\n", rate=rate)
    np.testing.assert_array_equal(found.data, values)
    assert found.rate == 250


def test_a_channel_that_is_called_t(read, random):
    assert read("T,F,O\n" + long_table(random)[1]).channels == ["T", "F", "O"]


@pytest.mark.parametrize("length", [2000, 20000])
def test_a_line_for_each_channel(read, random, tmp_path, length):
    values = random.normal(size=(2, length))
    values[1, 5] = np.nan
    frame, path = pytest.importorskip("pandas").DataFrame(values), tmp_path / "a.csv"
    for save, channels in [
        (lambda: np.savetxt(path, values), ["ch1", "ch2"]),
        (lambda: frame.to_csv(path, sep=";", decimal=","), ["ch1", "ch2"]),
        (lambda: frame.set_axis(["Cz", "O2"]).to_csv(path, header=False), ["Cz", "O2"]),
    ]:
        save()
        found = cortexity.read(path, 100)
        np.testing.assert_array_equal(found.data, values)
        assert found.channels == channels
    with pytest.raises(ValueError, match="cells on line 2"):
        read(path.read_text()[:-99])


def test_a_channel_is_not_taken_for_something_else(read):
    settling = 900 * (1 - np.exp(-np.arange(300) / 1000))
    rows = "".join(f"{value:.3f},1,nan\n" for value in settling) * 2 + "1,2,3\n"
    assert read(rows).channels == ["ch1", "ch2", "ch3"]
    assert read("Fp1,ACC,T\u2083\n" + rows).channels == ["Fp1", "ACC", "T\u2083"]
    assert "column 3 (empty at first)" in read(rows.replace("nan", "")).notices[0]


def test_a_signal_that_is_called_sample(read):
    assert read("time,sample\n0,5\n0.01,-3\n0.02,9\n0.03,1.5\n").channels == ["sample"]


def test_repeated_labels_are_numbered(read):
    assert read("a,a,a#2,a\n1,2,3,4\n").channels == ["a", "a#3", "a#2", "a#4"]


def test_markers_keep_their_text(read):
    text = 'Cz (µV),note\n1,\n2,"Tür, ""auf""\nzu"\n3,\n'
    for encoding in ("utf-8", "cp1252"):
        found = read(text, encoding)
        assert (found.data.tolist(), found.units) == ([[1, 2, 3]], ["µV"])
        assert found.annotations == [(0.01, 0, 'Tür, "auf" zu')]


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize("padding", ["", "\0" * 600])
def test_a_last_row_cut_anywhere_is_dropped_with_a_notice(read, random, quote, padding):
    values, rows = long_table(random, 30)
    text = "".join(
        quote + row.replace(",", f"{quote},{quote}") + f"{quote}\n" for row in rows.split()
    )
    for cut in range(text.rindex("\n", 0, -1) + 3, len(text) - 1):
        found = read(text[:cut] + padding)
        np.testing.assert_array_equal(found.data, values[:, :-1])
        assert found.notices[:-1] == ["line 30 is cut short, and is left out"]
    np.testing.assert_array_equal(read(text[:-1] + padding).data, values)


def test_a_last_number_that_may_be_cut_is_told_of(read):
    found = read("12\n345\n" * 9 + "6")
    assert (found.data[0, -1], "may be cut short" in found.notices[0]) == (6, True)


@pytest.mark.parametrize("first", ["inf", "#DIV/0!", "12.5-"])
def test_a_spoilt_first_value_is_no_heading(read, first):
    with pytest.raises(ValueError, match="on line 1, which is not a number"):
        read(f"{first}\n" + "1\n2\n" * 20)


def test_a_separator_after_the_last_sample_of_a_line(read):
    assert read(("1.5," * 2000 + "\n") * 3).data.shape == (3, 2000)


def test_a_square_of_too_many_columns_is_refused(read):
    with pytest.raises(ValueError, match="1025 columns, too many for channels"):
        read(("1 " * 1025 + "\n") * 1025)


@pytest.mark.parametrize("seed", range(40))
def test_chunks_and_shortcuts_change_nothing(read, monkeypatch, seed):
    """Random spellings of a table with holes, read in chunks of a few lines."""
    random = np.random.default_rng(seed)
    monkeypatch.setattr("cortexity.files.text._rows._CHUNK", int(random.integers(200, 900)))
    width = random.integers(1, 5)
    values = (random.normal(0, 90, (120, width)) + 0.5).round(2)
    values[5:-1][random.random((114, width)) < random.choice([0, 0.02, 0.3])] = np.nan
    separator, quote = random.choice([",", ";", "\t", ", ", "|"]), random.choice(["", "", '"'])
    point = "." if "," in separator or width == 1 else random.choice([".", ","])
    missing, end = random.choice(["", "", "NaN", "n/a"]), random.choice(["\n", "\r\n", "\r"])
    rows = [[f"c{column}" for column in range(width)]]
    rows += [
        [missing if np.isnan(v) else f"{v:.2f}".replace(".", point) for v in r] for r in values
    ]
    lines = [separator.join(quote + cell + quote for cell in row) for row in rows]
    lines.insert(random.integers(1, 99), "# a comment")
    found = read(end.join(lines) + end, random.choice(["utf-8", "utf-16"]))
    np.testing.assert_array_equal(found.data, values.T)


def test_a_fault_far_down_is_found_by_its_line(read):
    for row, words in (("1,2,3", "3 columns"), ("1", "1 columns"), ("1,1_0", "'1_0'")):
        with pytest.raises(ValueError, match=f"{words} on line 60002"):
            read("a,b\n" + "1.5,2\n" * 60000 + f"{row}\n1,2\n")
