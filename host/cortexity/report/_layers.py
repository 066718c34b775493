"""The figures of a laminar probe."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cortexity import plots
from cortexity.analysis._laminar import Profile, Trials, trial_average
from cortexity.analysis._table import Table
from cortexity.base._summaries import counted
from cortexity.files._recording import MICROVOLT
from cortexity.files._source import Source, whole
from cortexity.plots._tables import title
from cortexity.reference._arguments import Floats
from cortexity.reference._laminar import csd
from cortexity.report._over_time import slug
from cortexity.report._parts import Plot, single

WHOLE_UP_TO = 2**13  # samples; a longer file is no single evoked response


@dataclass(frozen=True, kw_only=True)
class Probe:
    spacing: float
    step: int = 2
    first_depth: float | None = None
    trials: Trials | None = None

    def depths(self, contacts: int) -> Floats:
        first = self.spacing if self.first_depth is None else self.first_depth
        return first + self.spacing * np.arange(float(contacts))

    def check(self, source: Source, notices: list[str]) -> None:
        if others := sorted(set(source.units) - {MICROVOLT, ""}):
            raise ValueError(f"{others[0]} is no voltage; choose the contacts with --channels")
        if "" in source.units:
            notices.append("the file states no unit; for the CSD its values are taken as µV")
        empty = np.zeros((len(source.channels), 2))
        csd(empty, spacing=self.spacing, step=self.step, first_depth=self.first_depth)

    def __str__(self) -> str:
        first = self.depths(1)[0]
        return (
            f"contacts {self.spacing:g} µm apart from {first:g} µm; CSD with a step of {self.step}"
        )


def evoked(
    source: Source, probe: Probe, timed: bool, notices: list[str]
) -> tuple[Floats, Floats | None, str]:
    """The potentials of the trials or of the whole file, their times, and what they are."""
    if probe.trials:
        mean, times, count = trial_average(whole(source), probe.trials, notices)
        return mean, times, f"The mean of {counted(count, 'trial')}, unfiltered"
    times = np.arange(float(source.samples)) / source.rate
    return whole(source).data, times if timed else None, "The whole file, unfiltered"


def maps(
    x: Floats, times: Floats | None, what: str, probe: Probe, channels: list[str]
) -> Iterator[Plot]:
    yield Plot(
        "potentials",
        "Potentials",
        f"{what}; positive is up.",
        single(partial(plots.potentials, x, depths=probe.depths(len(x)), times=times), 2.8),
    )
    found = csd(x, spacing=probe.spacing, step=probe.step, first_depth=probe.first_depth)
    sink = Profile(
        density=found.density,
        channels=channels[probe.step : -probe.step],
        depths=found.depths,
        times=times,
        trials=None,
        notices=[],
    ).strongest_sink()
    yield Plot(
        "csd",
        "Current source density",
        f"{what}; {sink or 'there is no sink'}.",
        single(partial(plots.csd_map, found, times=times), 2.8),
    )


def profiles(table: Table, measures: Sequence[str], depths: Floats) -> Iterator[Plot]:
    windows = len(table) // len(depths)
    for number, name in enumerate(measures, 1):
        yield Plot(
            f"profile-{slug(name, number)}",
            f"{title(table, name)} by depth",
            f"Mean ± SD over {windows} windows." if windows > 1 else "Of the one window.",
            single(partial(plots.depth_profile, table, name, depths=depths), 2.4),
        )
