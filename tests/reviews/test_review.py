import base64
import contextlib
import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest

import cortexity
from cortexity import Annotation, Recording
from cortexity.files._source import source_of
from cortexity.files._verdicts import verdict_on
from cortexity.reviews._marks import Marks
from cortexity.reviews._spool import SampleCopy
from support.browser import AS_CHANGE, fetch, until
from support.memory import traced

ALARM = Annotation(10.0004, 5.0, "seizure")


def ask(page, route):
    status, text, _ = fetch(page.url, f"/{route}")
    assert status == 200, text
    return json.loads(text)


def finished(page):
    return until(lambda: (state := ask(page, "state"))["doing"] is None and state)


def numbers(text, rows=1):
    return np.frombuffer(base64.b64decode(text), "<f4").reshape(rows, -1)


def test_a_page_shows_the_files_samples_and_the_overview_its_measures(night):
    recording, table = cortexity.read(night), cortexity.analyze(night, channels="O2")
    with cortexity.review(night, detect=False) as page:
        shown = ask(page, "traces?start_s=150&span_s=10&rows=1")
        np.testing.assert_allclose(
            numbers(shown["points"])[0, :1000], recording.data[1, 15000:16000], atol=1e-3
        )
        long = numbers(ask(page, "traces?start_s=0&span_s=240&rows=1")["points"])
        assert long.size <= 3000
        assert long.max() == pytest.approx(recording.data[1].max())
        assert finished(page)["failures"] == []
        _, mean, _ = numbers(ask(page, "overview?channel=1")["trends"]["measures"][0]["curves"], 3)
    clean = table["flags"] == ""
    np.testing.assert_allclose(mean[: len(table)], np.where(clean, table["lz"], np.nan), rtol=1e-6)


def test_a_recording_shows_its_devices_alarms(night, command):
    assert command("monitor", night, "--detect", "--record", "a.cxr")[0] == 0
    with cortexity.review("a.cxr") as page:
        assert finished(page)["failures"] == []
        [alarm] = [event for event in ask(page, "events")["events"] if event["kind"] == "alarm"]
    assert 145 < alarm["onset_s"] < 160


def test_what_cannot_be_worked_out_is_said(folder, random):
    np.save("short.npy", random.normal(size=(1, 500)))
    with cortexity.review("short.npy", rate=100) as page:
        assert "fewer than one window" in finished(page)["failures"][0]
        assert numbers(ask(page, "traces")["points"]).size == 500


def test_a_seek_takes_no_more_memory_in_a_long_recording(random):
    block = random.normal(size=(8, 2**14)).astype(np.float32).astype(float)
    starts = [0, *range(2**24, 2**24 + 50 * 2**14, 2**14)]  # after a gap of 18 hours
    source = source_of(Recording(data=block, rate=250, channels=list("abcdefgh")))
    source = dataclasses.replace(
        source, samples=starts[-1] + 2**14, pieces=lambda: ((at, block) for at in starts)
    )
    with traced() as memory, contextlib.closing(SampleCopy(source)) as spool:
        part = spool.read(2**24 - 10, 2**24 + 10)
    assert np.isnan(part[:, :10]).all()
    np.testing.assert_array_equal(part[:, 10:], block[:, :10])
    assert memory.peak < 3 * block.nbytes


def test_a_verdict_can_be_changed_and_taken_back(folder):
    marks = Marks(Path("a.tsv"))
    for verdict, labels in [
        ("confirmed", ["seizure"]),
        ("rejected", ["rejected alarm"]),
        (None, []),
    ]:
        marks.judge(ALARM, verdict)
        assert [mark.text for mark in marks.read()] == labels
        assert verdict_on(ALARM, marks.read()) == verdict


def test_what_others_put_in_the_table_is_kept(folder):
    theirs = ["scorer\tonset\tduration\ttrial_type", "A\t8.123456\t4\tseizure", "B\t30\tn/a\tW"]
    Path("a.tsv").write_text("\n".join(theirs))
    marks = Marks(Path("a.tsv"))
    marks.judge(ALARM, "confirmed")
    with pytest.raises(ValueError, match="delete that first"):
        marks.judge(ALARM, "rejected")
    marks.add(Annotation(40, 1, "a\tb\n"))
    assert Path("a.tsv").read_text().splitlines() == [*theirs, "n/a\t40.000\t1.000\ta b"]


@pytest.mark.parametrize(
    "text", [b"time\tCz\n0\t1\n", b"onset\tduration\ttrial_type\nsoon\n", b"\xff\xfe"]
)
def test_another_kind_of_file_is_never_written_over(night, command, text):
    night.with_suffix(".tsv").write_bytes(text)
    status, _, said = command("review", night)
    assert (status, "--events" in said, night.with_suffix(".tsv").read_bytes()) == (2, True, text)


def test_bad_requests_change_nothing(night, monkeypatch):
    monkeypatch.setenv("CORTEXITY_WEB_TOKEN", token := "a-token-for-the-tests")
    with cortexity.review(night, detect=False) as page:
        good = {"run": ask(page, f"{token}/state")["run"], "from": "1", "to": "2", "text": "a"}

        def status(route, fields, **headers):
            return fetch(page.url, route, json.dumps(fields), **AS_CHANGE | headers)[0]

        assert status("/mark", good) == 403
        assert status(f"/{token}/mark", good, Origin="http://example.org") == 403
        assert status(f"/{token}/mark", good, Host="example.org") == 403
        wrong = [{"run": "old"}, {"from": "nan"}, {"to": "1h"}, {"to": "0"}, {"text": "\x1b"}]
        assert {status(f"/{token}/mark", good | change) for change in wrong} == {400}
        assert {status(f"/{token}/{route}", good) for route in ("verdict", "unmark")} == {400}
        for query in ("start_s=-1", "start_s=inf", "span_s=1e9", "rows=2", "highpass=nan"):
            assert fetch(page.url, f"/{token}/traces?{query}")[0] == 400
        assert not page.events.exists()
        assert status(f"/{token}/mark", good) == 200
