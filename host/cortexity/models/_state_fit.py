"""Fits a classifier of states to scored epochs, and tests it on subjects that it has not seen."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Unpack

import numpy as np

from cortexity.analysis._windows import Framing, batches
from cortexity.base._channels import Choice
from cortexity.base._extras import require
from cortexity.base._lengths import seconds_in
from cortexity.base._summaries import some
from cortexity.base._telling import telling
from cortexity.files._events import LabelledSpan, read_events
from cortexity.files._source import Reading, ReadOptions
from cortexity.files._typed_tables import same_spelling
from cortexity.measures._features import check_rate
from cortexity.measures._model_files import MAX_WEIGHT
from cortexity.measures._state_model import StateModel, check_classes, check_epoch
from cortexity.measures.on_device._state import sums_of
from cortexity.models._subjects import Labelled, Paths, labelled_recordings
from cortexity.reference._resample import Integers
from cortexity.reference._states import TERMS, states

_UNSCORED = -1
_CONSTANT = TERMS.index("constant")


class Agreement(NamedTuple):
    """`confusion` counts epochs: a row for each class as scored, a column for each as found.

    `kappa` is Cohen's. It is None unless the scorer used two classes.
    """

    epochs: int
    accuracy: float
    kappa: float | None
    confusion: list[list[int]]


@dataclass(frozen=True, kw_only=True)
class StatesFit:
    """What `fit_states` gives.

    Attributes
    ----------
    model : StateModel
        Fitted on all subjects. `model.save(path)` writes it.
    subjects : dict of str to Agreement
        Each subject's, by a model that was fitted on the others.
    epochs, accuracy, kappa, confusion
        Those, pooled. `confusion` has a row for each class as scored, and a column for each as
        found. An epoch counts once for each channel.
    notices : list of str
    """

    model: StateModel
    subjects: dict[str, Agreement]
    epochs: int
    accuracy: float
    kappa: float | None
    confusion: list[list[int]]
    notices: list[str]


class _Epochs(NamedTuple):
    sums: Integers  # epochs × TERMS
    classes: Integers


def _joined(parts: Sequence[_Epochs]) -> _Epochs:
    none = _Epochs(np.empty((0, len(TERMS)), np.int64), np.empty(0, np.int64))
    return _Epochs(*(np.concatenate(each) for each in zip(none, *parts, strict=True)))


def _scored_as(
    events: list[LabelledSpan], classes: Sequence[str], epoch_s: float, count: int
) -> Integers:
    """For each epoch, the class that covers more than half of it."""
    numbers = {same_spelling(name): number for number, name in enumerate(classes)}
    covered = np.zeros((len(classes), count))
    for onset, duration, label, _ in events:
        if (number := numbers.get(same_spelling(label or ""))) is not None:
            start, end = np.clip(np.array([onset, onset + duration]) / epoch_s, 0, count)
            touched = np.arange(math.floor(start), math.ceil(end))
            covered[number, touched] += np.minimum(touched + 1, end) - np.maximum(touched, start)
    is_most = covered > 0.5
    return np.where(is_most.sum(axis=0) == 1, is_most.argmax(axis=0), _UNSCORED)


def _epochs_of(
    recording: Labelled, scored: Integers, framing: Framing, epoch_s: float
) -> tuple[_Epochs, int]:
    """Those that are scored and sound, and how many scored ones are flagged."""
    source, parts, flagged = recording.source, [], 0
    for batch in batches(source, framing, range(len(source.channels))):
        classes = np.broadcast_to(scored[batch.starts // framing.hop], batch.flags.shape)
        usable = (classes != _UNSCORED) & (batch.flags == 0)
        sums = sums_of(batch.samples[usable], source.rate, epoch_s)
        is_sound = sums.any(axis=-1)
        flagged += int(np.count_nonzero(classes != _UNSCORED) - np.count_nonzero(is_sound))
        parts.append(_Epochs(sums[is_sound], classes[usable][is_sound]))
    return _joined(parts), flagged


def _weights(epochs: _Epochs) -> tuple[tuple[int, ...], ...]:
    """By logistic regression, in which a rare class counts for as much as a common one."""
    from sklearn.linear_model import LogisticRegression

    means = epochs.sums / epochs.sums[:, [_CONSTANT]]
    centre, spread = means.mean(axis=0), means.std(axis=0)
    spread[spread == 0] = 1
    regression = LogisticRegression(class_weight="balanced", max_iter=1000)
    fitted = regression.fit((means - centre) / spread, epochs.classes)
    weights = fitted.coef_ / spread
    weights[:, _CONSTANT] = fitted.intercept_ - weights @ centre
    if len(weights) == 1:  # for two classes, the library gives only the second's
        weights = np.concatenate([-weights, weights])
    whole = np.round(weights * MAX_WEIGHT / (np.abs(weights).max() or 1)).astype(int)
    return tuple(map(tuple, whole.tolist()))


def _agreement(confusion: Integers) -> Agreement:
    epochs, scored, found = confusion.sum(), confusion.sum(axis=1), confusion.sum(axis=0)
    accuracy, chance = float(confusion.trace() / epochs), float(scored @ found / epochs**2)
    kappa = (accuracy - chance) / (1 - chance) if np.count_nonzero(scored) > 1 else None
    return Agreement(int(epochs), accuracy, kappa, confusion.tolist())


def _check_spread(subjects: dict[str, _Epochs], classes: Sequence[str], labels: set[str]) -> None:
    for number, name in enumerate(classes):
        if (count := sum(number in own.classes for own in subjects.values())) < 2:
            raise ValueError(
                f"a fit needs sound epochs of each class from at least two subjects, and {name} "
                f"has them from {count}; the tables have these labels: {some(sorted(labels))}"
            )


def _confusion_of(subject: str, subjects: dict[str, _Epochs]) -> Integers:
    weights = _weights(_joined([own for name, own in subjects.items() if name != subject]))
    confusion = np.zeros((len(weights), len(weights)), np.int64)
    np.add.at(confusion, (subjects[subject].classes, states(subjects[subject].sums, weights)), 1)
    return confusion


@telling
def fit_states(
    paths: Paths,
    *,
    classes: str | Sequence[str],
    epoch: float | str = 30.0,
    subject: str | None = None,
    highpass: float = Framing.highpass,
    lowpass: float = Framing.lowpass,
    notch: float = Framing.notch,
    rate: float | None = None,
    channels: Choice = None,
    variable: str | None = None,
    **reading: Unpack[ReadOptions],
) -> StatesFit:
    """Fit a classifier of states to scored recordings. It needs the extra `fit`.

    Parameters
    ----------
    paths : path or list of paths
        Recordings, or folders of them. Beside X.edf, X.tsv has the columns onset, duration and
        trial_type, with times in seconds.
    classes : list of str, or str
        The labels to learn, as in "W,N3". Epochs with any other label are left out.
    epoch : float or str
        The length of an epoch: seconds, or as in "30s".
    subject : str, optional
        A regular expression that finds the subject in a file's path. By default the subject is the
        path up to the end of its first number, as rat3 is for rat3_night2.edf.
    highpass, lowpass, notch : float
        The filters that you will measure with, in Hz.
    rate, channels, variable, **reading
        As for `read`.

    Returns
    -------
    StatesFit
        The model, and its agreement with the scorer with each subject left out in turn.
    """
    require("sklearn", "scikit-learn")
    names = tuple(map(str.strip, classes.split(",")) if isinstance(classes, str) else classes)
    epoch_s = seconds_in(str(epoch))
    check_classes(names)
    check_epoch(epoch_s)
    how = Reading(rate=rate, channels=channels, variable=variable, **reading)
    parts: dict[str, list[_Epochs]] = {}
    labels: set[str] = set()
    flagged: Counter[str] = Counter()
    notices: list[str] = []
    for recording in labelled_recordings(paths, how, subject):
        source = recording.source
        check_rate(source.rate, f"a model of states, for {recording.name},")
        events = read_events(recording.table or source.annotations, notices, source.start)
        labels.update(event.label for event in events if event.label)
        length = round(epoch_s * source.rate)
        framing = Framing(
            window=length, hop=length, highpass=highpass, lowpass=lowpass, notch=notch
        )
        scored = _scored_as(events, names, length / source.rate, framing.count(source.samples))
        epochs, flagged[recording.name] = _epochs_of(recording, scored, framing, epoch_s)
        if len(epochs.classes):
            parts.setdefault(recording.subject, []).append(epochs)
        else:
            notices.append(f"{recording.name} has no sound epoch of these classes")
    if flagged.total():
        notices.append(
            f"{flagged.total()} scored epochs are left out, as they are flagged or have a tone, "
            "spikes or a square wave"
        )

    subjects = {name: _joined(own) for name, own in parts.items()}
    _check_spread(subjects, names, labels)
    confusions = {name: _confusion_of(name, subjects) for name in subjects}
    return StatesFit(
        model=StateModel(names, epoch_s, _weights(_joined(list(subjects.values())))),
        subjects={name: _agreement(confusion) for name, confusion in confusions.items()},
        **_agreement(np.sum(list(confusions.values()), axis=0))._asdict(),
        notices=notices,
    )
