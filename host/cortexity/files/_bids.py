"""Annotations as the events table of BIDS."""

import csv
from collections.abc import Iterable
from pathlib import Path

from cortexity.base._formulas import as_text
from cortexity.base._writing import replacing, utf8
from cortexity.files._recording import Annotation


def write_events(target: Path, annotations: Iterable[Annotation]) -> None:
    with replacing(target) as file, utf8(file) as text:
        table = csv.writer(text, delimiter="\t", lineterminator="\n")
        table.writerow(["onset", "duration", "trial_type"])
        for onset_s, duration_s, words in annotations:
            table.writerow(
                [f"{onset_s:.6f}", f"{duration_s:.6f}", as_text(" ".join(words.split())) or "n/a"]
            )
