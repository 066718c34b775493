"""The figures of docs/seizures.md, and the fit of the model that comes with the package.

Usage: python tests/benchmarks/learned.py LABELLED RECORDINGS [MODEL.json]

LABELLED has the folders seizures/chb-mit, seizures/siena, seizures/mouse, waking and sleep.
"""

import dataclasses
import sys
from pathlib import Path

import numpy as np

import cortexity
from cortexity.files._source import Reading, source_of
from cortexity.models import _seizure_fit as fitting
from cortexity.models._subjects import Labelled, labelled_recordings

sys.path.insert(0, str(Path(__file__).parents[1]))
from support import splices

CREDIT = (
    "Fitted on CHB-MIT (Shoeb 2009, doi:10.13026/C2K01R), Siena (Detti 2020, "
    "doi:10.13026/5d4a-j060), Sleep-EDF Expanded (Kemp 2000, doi:10.13026/C2X676), the UCD Sleep "
    "Apnea Database (PhysioNet), a night from the Prerau Lab (Stokes et al. 2023) and twelve "
    "surgeries (Ma 2017, doi:10.6084/m9.figshare.5589841)."
)
SEEDS = range(300, 310)  # other than those on which the features were chosen


def cases_in(paths, subject=None):
    return [fitting.case_of(r, {}) for r in labelled_recordings(paths, Reading(), subject)]


def show(name, scores):
    score = fitting.pooled(scores, sum(each.hours for each in scores))
    print(
        f"{name}: {score.found} of {score.seizures} found, median delay {score.median_delay_s} s;",
        f"{score.false_alarms} false alarms in {score.hours:.1f} h",
        flush=True,
    )


def bonn(folder, model):
    calm, ictal = (splices.segments(folder, sets) for sets in ("NF", "S"))
    trials, joins, plain = [], [], []
    for random in map(np.random.default_rng, SEEDS):
        trials += [cortexity.detect(splices.around(s, calm, random), model=model) for s in ictal]
    run = [calm[i] for i in random.permutation(len(calm))]
    for found, parts in ((joins, list(map(splices.levelled, run))), (plain, run)):
        found += cortexity.detect(splices.joined(parts), model=model).events
    in_time = np.reshape(list(map(splices.is_found, trials)), (len(SEEDS), -1)).sum(axis=1)
    print(f"Bonn S in time: {in_time.sum()} of {len(trials)}, by seed {in_time}")
    print(f"Alarms in all N and F: {len(joins)} at one line length, {len(plain)} as they are")


def main(labelled, recordings, output=None):
    [hour] = (recordings / "background").glob("*.mat")
    background = Labelled(hour.name, "chb01", source_of(cortexity.read(hour, rate=256)), None)
    groups = {
        "CHB-MIT": [*cases_in(labelled / "seizures/chb-mit"), fitting.case_of(background, {})],
        "Siena": cases_in(labelled / "seizures/siena"),
        "waking": cases_in(labelled / "waking", r"SC4\d\d"),
        "sleep": cases_in(labelled / "sleep"),
        "surgery": cases_in(sorted((recordings / "anaesthesia").glob("*.edf"))),
    }
    cases = [case for own in groups.values() for case in own]
    scores = fitting.left_out_in_turn(cases, fitting.FALSE_ALARMS_AN_HOUR)
    for name, own in groups.items():
        show(name, [scores[subject] for subject in {case.subject for case in own}])

    model = dataclasses.replace(
        fitting.fitted_model(cases, fitting.FALSE_ALARMS_AN_HOUR), credit=CREDIT
    )
    if output:
        model.save(output, overwrite=True)
    # From here on, the virtual device searches recordings that no fit has seen.
    mice = sorted((labelled / "seizures/mouse").glob("*.edf"))
    show("mice", [cortexity.detect(f, model=model).score(f.with_suffix(".tsv")) for f in mice])
    bonn(recordings / "bonn", model)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
