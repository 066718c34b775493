"""The user's verdicts and marks, in a table of events beside the recording.

The file is read again before each change, so rows and columns that others put there are kept.
"""

import csv
import math
from collections.abc import Iterable
from pathlib import Path

from cortexity.base._formulas import as_text, from_text
from cortexity.base._writing import check_can_write, replacing, utf8
from cortexity.files._events import table_beside
from cortexity.files._recording import Annotation
from cortexity.files._verdicts import REJECTED, verdict_on
from cortexity.settings._settings import SEIZURE

VERDICTS = {"confirmed": SEIZURE, "rejected": REJECTED}
LONGEST_LABEL = 200
_COLUMNS = ("onset", "duration", "trial_type")
_MOST_BYTES = 8 << 20
_DIGITS = 3

Row = list[str]


def table_for(recording: Path, notices: list[str]) -> Path:
    """The one that the fitting commands will read."""
    found = table_beside(recording)
    if found and found.suffix == ".tsv":
        return found
    ending = "_events.tsv" if recording.suffix.lower() == ".tsv" else ".tsv"
    table = recording.with_name(recording.stem + ending)
    if found:
        notices.append(
            f"{found.name} is not shown, and fitting will read {table.name} in its place"
        )
    return table


def _as_saved(span: Annotation, label: str) -> Annotation:
    return Annotation(round(span.onset_s, _DIGITS), round(span.duration_s, _DIGITS), label)


def rows_of_verdicts(alarm: Annotation) -> list[Annotation]:
    return [_as_saved(alarm, label) for label in VERDICTS.values()]


class Marks:
    def __init__(self, path: Path) -> None:
        if path.suffix.lower() != ".tsv":
            raise ValueError(f"{path} must end in .tsv")
        check_can_write(path, overwrite=True)
        self.path = path
        self.read()

    def read(self) -> list[Annotation]:
        return [mark for mark, _ in self._load()[1]]

    def add(self, mark: Annotation) -> None:
        label = " ".join(mark.text.split())
        if not (0 < len(label) <= LONGEST_LABEL and label.isprintable()):
            raise ValueError(f"a label has 1 to {LONGEST_LABEL} printable characters")
        self._change(adding=[_as_saved(mark, label)])

    def remove(self, mark: Annotation) -> None:
        if mark not in self.read():
            raise ValueError(f"that mark is no longer in {self.path.name}")
        self._change(removing=[mark])

    def judge(self, alarm: Annotation, verdict: str | None) -> None:
        """None takes a verdict back. A mark with a span of its own is never changed by this."""
        own = rows_of_verdicts(alarm)
        standing = verdict_on(alarm, (mark for mark in self.read() if mark not in own))
        if standing not in (None, verdict):
            raise ValueError(
                f"a mark that overlaps this alarm has {standing} it; delete that first"
            )
        adding = [_as_saved(alarm, VERDICTS[verdict])] if verdict and not standing else []
        self._change(adding=adding, removing=own)

    def _load(self) -> tuple[Row, list[tuple[Annotation, Row]]]:
        """The headings, and each mark with its row."""
        try:
            return self._parse()
        except FileNotFoundError:
            return list(_COLUMNS), []
        except (ValueError, csv.Error) as error:
            raise ValueError(
                f"marks cannot be added to {self.path}: {error}; name another table with --events"
            ) from error

    def _parse(self) -> tuple[Row, list[tuple[Annotation, Row]]]:
        if self.path.stat().st_size > _MOST_BYTES or not self.path.is_file():
            raise ValueError(f"it is not a file of at most {_MOST_BYTES >> 20} MB")
        with self.path.open(encoding="utf-8-sig", newline="") as file:
            rows = [row for row in csv.reader(file, delimiter="\t") if "".join(row).strip()]
        headings, *rows = rows or [list(_COLUMNS)]
        if missing := [name for name in _COLUMNS if name not in headings]:
            raise ValueError(f"it has no column {missing[0]!r}, between tabs")
        marks = []
        for row in rows:
            onset, duration, label = (
                dict(zip(headings, row, strict=False)).get(n) for n in _COLUMNS
            )
            length_s = float(duration) if duration not in (None, "", "n/a") else 0.0
            mark = Annotation(float(onset or "nan"), length_s, from_text(label or ""))
            if not math.isfinite(mark.onset_s + mark.duration_s):
                raise ValueError(f"the row {' '.join(row)!r} has no time")
            marks.append((mark, row))
        return headings, marks

    def _change(
        self, adding: Iterable[Annotation] = (), removing: Iterable[Annotation] = ()
    ) -> None:
        headings, marks = self._load()
        marks = [(mark, row) for mark, row in marks if mark not in removing]
        for mark in set(adding) - {mark for mark, _ in marks}:
            texts = (
                f"{mark.onset_s:.{_DIGITS}f}",
                f"{mark.duration_s:.{_DIGITS}f}",
                as_text(mark.text),
            )
            cells = dict(zip(_COLUMNS, texts, strict=True))
            marks.append((mark, [cells.get(name, "n/a") for name in headings]))
        marks.sort(key=lambda entry: entry[0].onset_s)
        with replacing(self.path) as file, utf8(file) as text:
            table = csv.writer(text, delimiter="\t", lineterminator="\n")
            table.writerows([headings, *(row for _, row in marks)])
