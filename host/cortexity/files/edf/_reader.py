"""EDF, EDF+, BDF and BDF+ as a source of samples."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cortexity.base._channels import Channel, to_values
from cortexity.files._losses import Losses
from cortexity.files._moments import moment
from cortexity.files._names import Role, role_of
from cortexity.files._rates import Offered, at_one_rate
from cortexity.files._recording import GAP, Annotation
from cortexity.files._runs import MAX_RUNS, Runs, gap_annotations, mark
from cortexity.files._source import Piece, Reading, Source, blank_out
from cortexity.files._to_mne import SKIP
from cortexity.files._units import MICROVOLT, decoded, microvolts_per
from cortexity.files.edf._file import EdfFile, EdfSignal
from cortexity.files.edf._rails import with_true_rails

OUR_EQUIPMENT, SYNTHETIC = "Cortexity", "synthetic"  # words of the recording field
_SECONDS = rb"\d{1,18}(?:\.\d*)?|\.\d+"
_TIMED_LIST = re.compile(rb"([+-](?:%b))(?:\x15(%b))?\x14([^\0]*)" % (_SECONDS, _SECONDS))
_TRIGGERS = re.compile(r"status|trig(ger)?s?|sti ?\d+", re.IGNORECASE)
_TRIGGER_BITS = 0xFFFF  # BioSemi keeps the amplifier's state above them


def _offered(signal: EdfSignal) -> Offered:
    return Offered(signal.label, signal.unit, signal.rate, signal.transducer)


def _choose_signals(file: EdfFile, reading: Reading, notices: list[str]) -> list[EdfSignal]:
    stored = [signal for signal in file.signals if signal.length and not signal.holds_annotations]
    signals = [signal for signal in stored if role_of(signal.label) is Role.SIGNAL] or stored
    if others := [signal.label for signal in stored if signal not in signals]:
        notices.append(f"left out, as not EEG: {', '.join(others)}")
    return [signals[row] for row in at_one_rate(list(map(_offered, signals)), reading, notices)]


def _stored_form(signal: EdfSignal, notices: list[str]) -> tuple[Channel, str]:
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


def _annotations(lists: list[tuple[bytes, bytes, bytes]], origin: float) -> list[Annotation]:
    return [
        Annotation(float(onset) - origin, float(duration or 0), decoded(text))
        for onset, duration, texts in lists
        for text in texts.split(b"\x14")
        if text
    ]


def annotations_in(path: Path) -> list[Annotation]:
    """Also of a file that holds nothing else, as a hypnogram does."""
    fields = _annotation_fields(EdfFile(path, []))
    lists = [timed for field in fields for timed in _TIMED_LIST.findall(field)]
    origin = float(lists[0][0]) if lists and not lists[0][2].partition(b"\x14")[0] else 0.0
    return _annotations(lists, origin)


def _timing(file: EdfFile, signal: EdfSignal) -> tuple[Losses, list[Annotation], float]:
    """The breaks and the annotations from the first record's start, and that from the header's."""
    losses, annotations = [], []
    origin, position, timed = 0.0, 0, 0
    for record, field in enumerate(_annotation_fields(file)):
        lists = _TIMED_LIST.findall(field)
        if lists and record == 0:
            origin = float(lists[0][0])
        annotations += _annotations(lists, origin)
        if lists and not file.continuous:
            late = (float(lists[0][0]) - origin) * signal.rate - position
            if late <= -1:
                raise ValueError(f"has data records that overlap, first at record {record + 1}")
            if lost := max(round(late), 0):
                losses.append((record * signal.length, lost))
            position, timed = position + lost + signal.length, timed + 1
    if not file.continuous and timed < file.records:
        raise ValueError("is discontinuous, but lacks the times of some data records")
    return Losses(losses), annotations, origin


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
    signals = _choose_signals(file, reading, notices)
    forms, units = zip(*(_stored_form(signal, notices) for signal in signals), strict=True)
    rate = signals[0].rate
    losses, annotations, origin = _timing(file, signals[0])
    samples = file.records * signals[0].length + losses.total

    # Our own exports and MNE's fill their gaps, and mark them.
    words = file.recording_words[4:]
    marks = {SKIP, GAP} if OUR_EQUIPMENT in words else {SKIP}
    fillings = {note for note in annotations if note.text in marks and note.duration_s}
    ends = [(round(at * rate), round((at + length) * rate)) for at, length, _ in fillings]
    filled = [(max(first, 0), min(end, samples)) for first, end in ends if end > 0]
    annotations = [note for note in annotations if note not in fillings]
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
        kinds=[_offered(signal).kind for signal in signals],
        start=moment(file.start, origin),
        prefilters=[signal.prefilter for signal in signals],
        samples=samples,
        pieces=pieces,
        annotations=sorted(annotations),
        notices=notices,
        synthetic=SYNTHETIC in words,
        stored_as=forms
        if OUR_EQUIPMENT in words
        else tuple(with_true_rails(file, signals, list(forms))),
    )
