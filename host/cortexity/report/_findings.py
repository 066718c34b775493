"""What `detect` and `fit-depth` print."""

from cortexity.live._words import counted, printable
from cortexity.models._depth_fit import Fit
from cortexity.models._detect import Detection
from cortexity.models._scoring import Score


def detection_lines(found: Detection) -> list[str]:
    rows = [f"{e.onset_s:10.1f}{e.duration_s:12.1f}{e.alarm_s:10.1f}" for e in found.events]
    return [
        *[f"{'onset_s':>10}{'duration_s':>12}{'alarm_s':>10}"] * bool(rows),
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


def fit_lines(fit: Fit) -> list[str]:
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
