"""Fits the learned seizure detector, and scores it on subjects that the fit has not seen."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from cortexity.analysis._windows import Framing, batches
from cortexity.base._channels import Choice
from cortexity.base._checks import check_range
from cortexity.base._events import NO_SIGNAL, Seizure, seizure_spans
from cortexity.base._extras import require
from cortexity.base._lengths import in_words
from cortexity.base._summaries import some
from cortexity.base._telling import progress, telling
from cortexity.files._source import Reading, ReadOptions
from cortexity.link._decoder import seizure_at
from cortexity.measures._features import (
    VALUES,
    Shorts,
    Terms,
    check_rate,
    detector_grid,
    features_of,
)
from cortexity.measures._model_files import MAX_WEIGHT
from cortexity.measures._seizure_model import LASTING_WINDOWS, SeizureModel, alarm_limits
from cortexity.measures.on_device._seizure_score import DISTRUSTED
from cortexity.models._scoring import Found, Score, score, true_spans
from cortexity.models._subjects import Labelled, Paths, labelled_recordings
from cortexity.reference._arguments import Floats
from cortexity.reference._seizure_model import TERMS, WEIGHT_STEPS, WHOLE, scores
from cortexity.reference._seizures import AlarmCounter, Vote

FALSE_ALARMS_AN_HOUR = 0.1

_BUILD_UP_S = 6  # the averages take this long to show a seizure
_LEARNED_PART_S = 60  # of a seizure; an alarm is wanted early
_AFTERMATH_S = 60  # which is neither a seizure nor ordinary
_ONE_EVENT_S = 90  # alarms that are closer count once
_CALM = 0.3 * WHOLE  # a lesser rise of the line length teaches little,
_CALM_STRIDE = 10  # so one such window stands for ten
_SEIZURES_WEIGHT, _ORDINARY_WEIGHT = 30, 600  # in all, beside a ridge penalty of 1
_TROUBLE_WEIGHT = -6.0  # set, not fitted: published seizures are picked for their clean signal
_ENOUGH_HOURS = 10
_RISE, _TROUBLE = TERMS.index("fast_line_length"), TERMS.index("trouble")


@dataclass(frozen=True, kw_only=True)
class DetectorFit:
    """What `fit_detector` gives.

    Attributes
    ----------
    model : SeizureModel
        Fitted on all subjects. `model.save(path)` writes it.
    subjects : dict of str to Score
        Each subject's, by a model and a threshold that were fitted on the others.
    score : Score
        Those, pooled. Its hours are those watched outside seizures.
    notices : list of str
    """

    model: SeizureModel
    subjects: dict[str, Score]
    score: Score
    notices: list[str]


class _Examples(NamedTuple):
    terms: Shorts  # examples × TERMS
    weights: Floats


@dataclass(frozen=True, kw_only=True)
class Case:
    """One recording, as the detector sees it."""

    subject: str
    rate: float
    samples: int
    framing: Framing
    seizures: list[tuple[float, float]]  # onset and end, in seconds
    terms: Shorts  # channels × windows × TERMS
    scored: NDArray[np.bool_]  # channels × windows
    present: NDArray[np.bool_]  # likewise

    def within(self, start_s: float, end_s: float) -> NDArray[np.bool_]:
        ends = self.framing.window + self.framing.hop * np.arange(self.scored.shape[1])
        return (ends > start_s * self.rate) & (ends <= end_s * self.rate)

    @property
    def ordinary(self) -> NDArray[np.bool_]:
        """The windows in which an alarm would be possible, and false."""
        windows = np.asarray(self.scored.any(axis=0))
        for onset, end in self.seizures:
            windows &= ~self.within(onset, end + _AFTERMATH_S)
        return windows

    @property
    def ordinary_hours(self) -> float:
        return float(self.ordinary.sum() * self.framing.hop / self.rate / 3600)

    def scores(self, model: SeizureModel) -> Floats:
        return np.where(self.scored, scores(self.terms, model.weights, model.bias), -math.inf)


def case_of(recording: Labelled, filters: dict[str, float]) -> Case:
    source = recording.source
    check_rate(source.rate, f"the learned detector, for {recording.name},")
    window, hop = detector_grid(source.rate)
    framing = Framing(window=window, hop=hop, **filters)
    rows = range(len(source.channels))
    features = [np.empty((len(rows), 0, VALUES), np.int16)]
    flags = [np.empty((len(rows), 0), np.uint8)]
    for batch in batches(source, framing, rows):
        features.append(features_of(batch.samples, source.rate))
        flags.append(batch.flags)
    all_flags = np.concatenate(flags, axis=1)
    trusted = all_flags & int(DISTRUSTED) == 0
    channels = zip(np.concatenate(features, axis=1), trusted, strict=True)
    terms, scored = zip(*(Terms().follow(*channel) for channel in channels), strict=True)
    return Case(
        subject=recording.subject,
        rate=source.rate,
        samples=source.samples,
        framing=framing,
        seizures=true_spans(recording.table or [], source.samples / source.rate, [], source.start),
        terms=np.array(terms),
        scored=np.array(scored),
        present=all_flags & int(NO_SIGNAL) == 0,
    )


def _of_seizures(case: Case) -> Iterator[_Examples]:
    """Each weighs 1. Labels name no channels, so of many the half that rises most is taken."""
    for onset, end in case.seizures:
        build_up = min(_BUILD_UP_S, (end - onset) / 2)
        chosen = case.scored & case.within(onset + build_up, min(end, onset + _LEARNED_PART_S))
        if len(chosen) > 2:
            rises = (case.terms[..., _RISE] * chosen).sum(axis=1)
            chosen[rises < np.median(rises)] = False
        if count := np.count_nonzero(chosen):
            yield _Examples(case.terms[chosen], np.full(count, 1 / count))


def _of_ordinary(case: Case) -> _Examples:
    """Each window weighs 1, however many channels it has."""
    terms = case.terms[case.scored & case.ordinary]
    is_calm = terms[:, _RISE] < _CALM
    kept = ~is_calm | (np.arange(len(terms)) % _CALM_STRIDE == 0)
    return _Examples(terms[kept], np.where(is_calm[kept], _CALM_STRIDE, 1) / len(case.terms))


def _joined(parts: list[_Examples], total_weight: float, what: str) -> _Examples:
    if not any(len(part.terms) for part in parts):
        raise ValueError(
            f"a fit needs {what} in at least two subjects, after the first 30 s of a recording; "
            "X.tsv beside X.edf gives each seizure's onset and duration"
        )
    terms, weights = (np.concatenate(each) for each in zip(*parts, strict=True))
    return _Examples(terms, weights * total_weight / weights.sum())


def _steps(weight: float) -> int:
    return min(max(round(weight * WEIGHT_STEPS), -MAX_WEIGHT), MAX_WEIGHT)


def _regression(cases: Sequence[Case]) -> SeizureModel:
    from sklearn.linear_model import LogisticRegression

    ictal = _joined([e for case in cases for e in _of_seizures(case)], _SEIZURES_WEIGHT, "seizures")
    ordinary = _joined(list(map(_of_ordinary, cases)), _ORDINARY_WEIGHT, "ordinary signal")
    fitted = LogisticRegression(solver="newton-cholesky").fit(
        np.concatenate([ictal.terms, ordinary.terms])[:, :_TROUBLE] / WHOLE,
        np.repeat([True, False], [len(ictal.terms), len(ordinary.terms)]),
        sample_weight=np.concatenate([ictal.weights, ordinary.weights]),
    )
    weights = tuple(map(_steps, [*fitted.coef_[0], _TROUBLE_WEIGHT]))
    return SeizureModel(weights, _steps(fitted.intercept_[0]))


def _false_peaks(case: Case, model: SeizureModel) -> Floats:
    """For each episode outside seizures, the threshold below which it would raise the alarm."""
    from scipy.signal import find_peaks

    agreed = np.sort(case.scores(model), axis=0)[-alarm_limits(len(case.terms)).quorum]
    padded = np.pad(np.where(case.ordinary, agreed, 0), LASTING_WINDOWS)
    lasting = np.lib.stride_tricks.sliding_window_view(padded, LASTING_WINDOWS).min(axis=1)
    return np.asarray(find_peaks(lasting, height=1, distance=_ONE_EVENT_S)[1]["peak_heights"])


def fitted_model(cases: Sequence[Case], false_alarms: float) -> SeizureModel:
    """With the lowest threshold that keeps these cases to so many false alarms an hour."""
    model = _regression(cases)
    peaks = np.sort(np.concatenate([_false_peaks(case, model) for case in cases]))[::-1]
    allowed = math.floor(false_alarms * sum(case.ordinary_hours for case in cases))
    threshold = peaks[allowed] / 2**16 if allowed < len(peaks) else 0.0
    return SeizureModel(model.weights, _steps(model.bias / WEIGHT_STEPS - threshold) - 1)


def _alarms(case: Case, model: SeizureModel) -> Iterator[Seizure]:
    votes = np.where(case.scores(model) > 0, Vote.STRONG, np.where(case.present, 0, Vote.ABSENT))
    alarm = AlarmCounter(alarm_limits(len(votes)))
    window, hop = case.framing.window, case.framing.hop
    for number, row in enumerate(votes.T.tolist()):
        if alarm.judge(row):
            state = (alarm.ongoing, alarm.since_onset, alarm.since_rise)
            yield seizure_at(number * hop + window, window, hop, *state, is_learned=True)


def events_in(case: Case, model: SeizureModel) -> list[Found]:
    return [Found.of(span, case.rate) for span in seizure_spans(_alarms(case, model), case.samples)]


def pooled(scores: Sequence[Score], hours: float) -> Score:
    seizures, found = sum(s.seizures for s in scores), sum(s.found for s in scores)
    false_alarms = sum(s.false_alarms for s in scores)
    delays = [delay for s in scores for delay in s.delays_s]
    return Score(
        seizures=seizures,
        found=found,
        sensitivity=found / seizures if seizures else None,
        false_alarms=false_alarms,
        false_alarms_an_hour=false_alarms / max(hours, 1 / 3600),
        median_delay_s=statistics.median(delays) if delays else None,
        delays_s=delays,
        hours=hours,
        notices=[],
    )


def _score_of(cases: Sequence[Case], model: SeizureModel) -> Score:
    scores = [
        score(events_in(c, model), [(on, end - on) for on, end in c.seizures], c.samples / c.rate)
        for c in cases
    ]
    return pooled(scores, sum(case.ordinary_hours for case in cases))


def left_out_in_turn(cases: Sequence[Case], false_alarms: float) -> dict[str, Score]:
    subjects, results = list(dict.fromkeys(case.subject for case in cases)), {}
    for number, subject in enumerate(subjects):
        progress(number / len(subjects), f"the fit without {subject}")
        model = fitted_model([case for case in cases if case.subject != subject], false_alarms)
        results[subject] = _score_of([case for case in cases if case.subject == subject], model)
    progress(1)
    return results


@telling
def fit_detector(
    paths: Paths,
    *,
    false_alarms: float = FALSE_ALARMS_AN_HOUR,
    subject: str | None = None,
    highpass: float = Framing.highpass,
    lowpass: float = Framing.lowpass,
    notch: float = Framing.notch,
    rate: float | None = None,
    channels: Choice = None,
    variable: str | None = None,
    **reading: Unpack[ReadOptions],
) -> DetectorFit:
    """Fit the learned seizure detector to labelled recordings. It needs the extra `fit`.

    Parameters
    ----------
    paths : path or list of paths
        Recordings, or folders of them. Beside X.edf, X.tsv has the onset and duration of each
        seizure, in seconds. A recording without such a table has no seizure.
    false_alarms : float
        How many an hour the threshold allows on the recordings that it is fitted to.
    subject : str, optional
        A regular expression that finds the subject in a file's path. By default the subject is the
        path up to the end of its first number, as chb01 is for chb01_03.edf.
    highpass, lowpass, notch : float
        The filters that you will detect with, in Hz.
    rate, channels, variable, **reading
        As for `read`.

    Returns
    -------
    DetectorFit
        The model, and its score with each subject left out in turn.
    """
    require("sklearn", "scikit-learn")
    require("timescoring")
    check_range("false_alarms", false_alarms, 0.0, 3600 / _ONE_EVENT_S, "an hour")
    filters: dict[str, Any] = {"highpass": highpass, "lowpass": lowpass, "notch": notch}
    how = Reading(rate=rate, channels=channels, variable=variable, **reading)
    cases, unlabelled = [], []
    for recording in labelled_recordings(paths, how, subject):
        cases.append(case_of(recording, filters))
        if not cases[-1].seizures:
            unlabelled.append(recording.name)

    subjects = left_out_in_turn(cases, false_alarms)
    overall = pooled(list(subjects.values()), sum(each.hours for each in subjects.values()))
    notices = []
    if unlabelled:
        notices.append(f"no seizure is marked in {some(unlabelled)}")
    if overall.hours < _ENOUGH_HOURS:
        notices.append(
            f"only {in_words(3600 * overall.hours)} lie outside seizures, so expect more false "
            "alarms than the fit has seen; add long recordings without seizures"
        )
    model = fitted_model(cases, false_alarms)
    return DetectorFit(model=model, subjects=subjects, score=overall, notices=notices)
