"""EDF, EDF+, BDF and BDF+ as a source of samples."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cortexity.base._channels import Channel, to_values
from cortexity.files._losses import Losses
from cortexity.files._names import Role, role_of
from cortexity.files._recording import GAP, MICROVOLT, Annotation, microvolts_per
from cortexity.files._runs import MAX_RUNS, Runs, gap_annotations, mark
from cortexity.files._source import Piece, Reading, Source, blank_out
from cortexity.files.edf._file import EdfFile, Signal

OUR_EQUIPMENT, SYNTHETIC = "Cortexity", "synthetic"  # words of the recording field
_SECONDS = rb"\d{1,18}(?:\.\d*)?|\.\d+"
_TIMED_LIST = re.compile(rb"([+-](?:%b))(?:\x15(%b))?\x14([^\0]*)" % (_SECONDS, _SECONDS))
_TRIGGERS = re.compile(r"status|trig(ger)?s?|sti ?\d+", re.IGNORECASE)
_TRIGGER_BITS = 0xFFFF  # BioSemi keeps the amplifier's state above them


def _choose_signals(file: EdfFile, rate: float | None, notices: list[str]) -> list[Signal]:
    stored = [signal for signal in file.signals if signal.length and not signal.holds_annotations]
    if not stored:
        raise ValueError("holds no signal")
    signals = [signal for signal in stored if role_of(signal.label) is Role.SIGNAL] or stored
    if others := [signal.label for signal in stored if signal not in signals]:
        notices.append(f"left out, as not EEG: {', '.join(others)}")
    if rate not in {signal.rate for signal in signals}:
        voltages = [signal for signal in signals if microvolts_per(signal.unit)] or signals
        votes = Counter(signal.rate for signal in voltages)
        rate = max(votes, key=lambda candidate: (votes[candidate], candidate))
    if others := [f"{s.label} ({s.rate:g} Hz)" for s in signals if s.rate != rate]:
        names = ", ".join(others)
        notices.append(f"left out, as not at {rate:g} Hz: {names}; --rate chooses among them")
    return [signal for signal in signals if signal.rate == rate]


def _stored_form(signal: Signal, notices: list[str]) -> tuple[Channel, str]:
    """What the counts mean, and the unit of that."""
    (low, high), (bottom, top) = map(round, signal.digital), signal.physical
    factor = microvolts_per(signal.unit)
    scale = (top - bottom) / (high - low) if 0 < abs(high - low) < 2**32 else 0
    if not 1e-100 < abs(scale) < 1e100:
        notices.append(f"{signal.label} has no usable range, so it is given in counts")
        return Channel(label=signal.label), ""
    channel = Channel(
        label=signal.label,
        scale=scale * (factor or 1),
        offset=(top - high * scale) * (factor or 1),
        microvolts=factor is not None,
        low=min(low, high),
        high=max(low, high),
    )
    return channel, MICROVOLT if factor else signal.unit


def _annotation_fields(file: EdfFile) -> Iterator[bytes]:
    """For each data record, the bytes of all its annotation signals."""
    if signals := [signal for signal in file.signals if signal.holds_annotations]:
        for fields in file.fields(signals):
            for record in zip(*fields, strict=True):
                yield b"\0".join(field.tobytes() for field in record)


def _timing(file: EdfFile, signal: Signal) -> tuple[Losses, list[Annotation]]:
    """The breaks between data records, and the annotations, from the first record's start."""
    losses, annotations = [], []
    origin, position, timed = 0.0, 0, 0
    for record, field in enumerate(_annotation_fields(file)):
        lists = _TIMED_LIST.findall(field)
        if lists and record == 0:
            origin = float(lists[0][0])
        annotations += [
            Annotation(float(onset) - origin, float(duration or 0), text.decode(errors="replace"))
            for onset, duration, texts in lists
            for text in texts.split(b"\x14")
            if text
        ]
        if lists and not file.continuous:
            late = (float(lists[0][0]) - origin) * signal.rate - position
            if late <= -1:
                raise ValueError(f"has data records that overlap, first at record {record + 1}")
            if lost := max(round(late), 0):
                losses.append((record * signal.length, lost))
            position, timed = position + lost + signal.length, timed + 1
    if not file.continuous and timed < file.records:
        raise ValueError("is discontinuous, but lacks the times of some data records")
    return Losses(losses), annotations


def _triggers(file: EdfFile, rate: float, losses: Losses, notices: list[str]) -> list[Annotation]:
    """`losses` count samples at `rate`, which need not be that of the triggers."""
    found = []
    for signal in file.signals:
        if not (signal.length and _TRIGGERS.fullmatch(signal.label)):
            continue
        runs, (form, _) = Runs(MAX_RUNS), _stored_form(signal, [])
        for counts in file.counts([signal]):
            if file.sample_size == 3:
                runs.feed(counts[0] & _TRIGGER_BITS)
            else:
                scale = microvolts_per(signal.unit) or 1
                runs.feed(np.round(to_values(counts, (form,))[0] / scale))
        if runs.too_many:
            notices.append(f"{signal.label} changes over {MAX_RUNS} times, so it gives no markers")
        for first, end, code in runs.found:
            note = mark(first, end, f"{code:.0f}", signal.rate)
            row = int(note.onset_s * rate + 1e-6)
            found.append(note._replace(onset_s=note.onset_s + (losses.place(row) - row) / rate))
    return found


def open_file(path: Path, reading: Reading) -> Source:
    notices: list[str] = []
    file = EdfFile(path, notices)
    signals = _choose_signals(file, reading.rate, notices)
    forms, units = zip(*(_stored_form(signal, notices) for signal in signals), strict=True)
    rate = signals[0].rate
    losses, annotations = _timing(file, signals[0])
    samples = file.records * signals[0].length + losses.total

    words, filled = file.recording_words[4:], []
    if OUR_EQUIPMENT in words:  # Our own exports fill their gaps, and mark them.
        ends = [(at, at + length) for at, length, text in annotations if text == GAP and length]
        filled = [(max(round(a * rate), 0), min(round(b * rate), samples)) for a, b in ends]
        filled = [(first, end) for first, end in filled if first < end]
        annotations = [note for note in annotations if not (note.text == GAP and note.duration_s)]
    annotations += gap_annotations([*filled, *losses.spans()], rate)
    annotations += _triggers(file, rate, losses, notices)
    spans = np.array(filled, np.int64).reshape(-1, 2)

    def pieces() -> Iterator[Piece]:
        blocks = (to_values(counts, forms) for counts in file.counts(signals))
        for start, block in losses.spread(blocks):
            blank_out(block, start, spans)
            yield start, block

    return Source(
        rate=rate,
        channels=[form.label for form in forms],
        units=list(units),
        samples=samples,
        pieces=pieces,
        annotations=sorted(annotations),
        notices=notices,
        synthetic=SYNTHETIC in words,
        stored_as=forms,
    )
