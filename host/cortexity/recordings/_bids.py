"""Annotations as the events table of BIDS."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from cortexity.recordings._formulas import as_text
from cortexity.recordings._recording import Annotation
from cortexity.recordings._replacing import replacing


def write_events(target: Path, annotations: Iterable[Annotation]) -> None:
    with replacing(target) as file, io.TextIOWrapper(file, "utf-8", newline="") as text:
        table = csv.writer(text, delimiter="\t", lineterminator="\n")
        table.writerow(["onset", "duration", "trial_type"])
        for onset_s, duration_s, words in annotations:
            table.writerow(
                [f"{onset_s:.6f}", f"{duration_s:.6f}", as_text(" ".join(words.split())) or "n/a"]
            )
