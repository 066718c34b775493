from datetime import datetime

import edfio
import openpyxl
import pandas as pd
import pytest

import cortexity
from cortexity.files._events import is_seizure, read_events, seizures_among, table_beside

START = datetime(2024, 3, 9, 23, 58)


def seizures(source, notices=None):
    notices = [] if notices is None else notices
    return [event[:2] for event in seizures_among(read_events(source, notices, START), notices)]


@pytest.mark.parametrize(
    "text",
    [
        "Onset (s),Duration (s)\n210,30",
        "Seizure onset times\n\nStart time [min];Length [ms]\n3,5;30000",
        "onset,duration\n3:30,0:30",
        "start\tend\n00:03:30\t00:04:00",
        "Start (hh:mm:ss),Stop (hh:mm:ss),notes\n0:03:30,0:04:00,tonic",
        "onset,duration\n3 min 30 s,30s",
        "seizure_start_s,seizure_end_s\n210,240",
        "onset,duration,end\n210,,240",
        "start (clock),end (clock)\n00:01:30,00:02:00",
        "start,end\n2024-03-10 00:01:30,2024-03-10 00:02:00",
        "onset,duration,label\n210,30,Seizure\n400,20,artifact\n9,n/a,lights off",
        "onset,duration,type\n210,30,tonic-clonic\n400,20,focal slowing",
        "onset,duration,label\n210,30,1\n400,20,0",
        "onset,duration,event\n210,0,Sz onset\n240,0,Sz end",
        "onset,duration,What I saw\n210,30,seizure\n400,20,wet dog shake",
        "onset,duration,Notes\n210,30,a long one\n400,20,movement artifact",
        "onset,duration,Seizure?\n210,30,yes\n400,20,no",
        "onset,duration,label\n210,30,spike-wave discharge\n400,20,no clear seizure",
        "Start (min),End\n3.5,4",
        "tstart,tend\n3'30\",4'00\"",
        "start,end\n12:01:30 AM,12:02 AM",
        "start,duration\n0 days 00:03:30,0 days 00:00:30",
    ],
)
def test_a_table_as_people_type_it(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert seizures(tmp_path / "a.csv") == [(210, 30)]


def test_hours_and_minutes(tmp_path):
    (tmp_path / "a.csv").write_text("Start (h),End (h)\n1:30,1:31")
    assert seizures(tmp_path / "a.csv") == [(5400, 60)]
    (tmp_path / "a.csv").write_text("start,end\n23:59:00,23:59:30")
    seizures(tmp_path / "a.csv", notices := [])
    assert "if it is a time of day" in notices[0]


def test_labels():
    assert all(map(is_seizure, ["sz_foc_ia", "non-convulsive seizure", "fnsz", "Ictal", "SWD"]))
    others = "seizure-free|non_seizure|nonseizure|no seizure|not a seizure|interictal|pre-ictal|"
    assert not any(map(is_seizure, (others + "rejected alarm|bckg|tonic REM|2").split("|")))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("start,end\n30,20", "line 2 ends at 20 s, before its onset"),
        ("start (samples),end (samples)\n1,2", "has no column 'onset'"),
        ("onset,duration\n3 weeks,2", "line 2 has a bad onset"),
        ("file,onset,duration\na,1,2\nb,1,2", "the events of 2 files"),
        ("animal,onset,duration\na,1,2\nb,1,2", "the events of 2 subjects"),
        ("Start (min),Duration\n3,30", "none in 'Duration'"),
        ("start,duration,end\n200,0.5,230", "ends at 230 s, but at 200.5 s by its duration"),
    ],
)
def test_what_is_in_doubt_is_refused(tmp_path, text, words):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(ValueError, match=words):
        seizures(tmp_path / "a.csv")


def test_annotations_frames_and_workbooks(folder, random):
    rows = [(2, 3, "seizure"), (6, 1, "eyes open")]
    notes = [edfio.EdfAnnotation(*row) for row in rows]
    edfio.Edf([edfio.EdfSignal(random.normal(size=900), 100)], annotations=notes).write("a_eeg.edf")
    edfio.Edf([], annotations=notes).write("alone.edf")
    book = openpyxl.Workbook()
    for row in [("Onset", "Duration", "Label"), *rows]:
        book.active.append(row)
    book.save("a_events.xlsx")
    recording = cortexity.read("a_eeg.edf")
    frame = pd.DataFrame(rows, columns=["onset", "duration", "label"])
    beside = table_beside(folder / "a_eeg.edf")
    for source in ("a_eeg.edf", "alone.edf", recording, recording.annotations, frame, beside):
        assert seizures(source, notices := []) == [(2, 3)]
        assert notices == [
            "1 of 2 rows are taken as seizures; 1 are not taken as seizures: 'eyes open'"
        ]
