"""What `detect` and the fits print."""

from cortexity.base._printable import printable
from cortexity.base._summaries import counted
from cortexity.models._depth_fit import DepthFit
from cortexity.models._detect import Detection
from cortexity.models._scoring import Score
from cortexity.models._seizure_fit import DetectorFit
from cortexity.models._state_fit import StatesFit


def detection_lines(found: Detection) -> list[str]:
    rows = [f"{e.onset_s:10.1f}{e.duration_s:12.1f}{e.alarm_s:10.1f}" for e in found.events]
    heading = [f"{'onset_s':>10}{'duration_s':>12}{'alarm_s':>10}"] if rows else []
    return [
        *heading,
        *rows,
        f"{counted(len(rows), 'event')} in {counted(len(found.channels), 'channel')}; "
        f"{found.watched_s:.0f} of {found.duration_s:.0f} s were watched, after the baseline",
    ]


def score_lines(score: Score) -> list[str]:
    share = "" if score.sensitivity is None else f" ({100 * score.sensitivity:.0f} %)"
    delay = "-" if score.median_delay_s is None else f"{score.median_delay_s:.1f} s"
    return [
        f"Sensitivity: {score.found} of {score.seizures}{share}",
        f"False alarms: {score.false_alarms}, or {score.false_alarms_an_hour:.2f} an hour",
        f"Median delay: {delay}",
    ]


def _aligned(rows: list[list[str]]) -> list[str]:
    """The first column to the left, and the others to the right."""
    rows = [list(map(printable, row)) for row in rows]
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in rows]


def _number(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def detector_fit_lines(fit: DetectorFit) -> list[str]:
    rows = [
        [
            name,
            f"{own.found} of {own.seizures}",
            _number(own.median_delay_s, ".0f"),
            str(own.false_alarms),
            f"{own.hours:.2f}",
        ]
        for name, own in fit.subjects.items()
    ]
    return [
        "Each subject, by a model and a threshold that were fitted on the others:",
        *_aligned([["", "found", "delay_s", "false alarms", "hours"], *rows]),
        *score_lines(fit.score),
    ]


def states_fit_lines(fit: StatesFit) -> list[str]:
    classes = fit.model.classes
    subjects = [
        [name, str(own.epochs), f"{own.accuracy:.1%}", _number(own.kappa, ".2f")]
        for name, own in fit.subjects.items()
    ]
    counts = [[name, *map(str, row)] for name, row in zip(classes, fit.confusion, strict=True)]
    return [
        "Each subject, by a model that was fitted on the others:",
        *_aligned([["", "epochs", "agreement", "kappa"], *subjects]),
        "Epochs as scored (rows), and as found (columns):",
        *_aligned([["", *classes], *counts]),
        f"Cohen's kappa {_number(fit.kappa, '.3f')}; agreement {fit.accuracy:.1%}",
    ]


def fit_lines(fit: DepthFit) -> list[str]:
    width = max(len(case.name) for case in fit.cases)
    area = "-" if fit.area_under_roc is None else f"{fit.area_under_roc:.4f}"
    return [
        "Each case, by a model that was fitted on the others:",
        f"{'':{width}}  correlation  mean error  coverage",
        *(
            f"{printable(name):{width}}  {correlation:11.3f}  {error:10.1f}  {coverage:8.1%}"
            for name, correlation, error, coverage in fit.cases
        ),
        f"Median correlation {fit.median_correlation:.3f}; coverage {fit.coverage:.1%}",
        f"Area under the ROC curve, 80 and above against 60 and below: {area}",
    ]
