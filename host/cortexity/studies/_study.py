"""Compares conditions, with the subject as the unit."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cortexity.analysis import _table_files as _formats
from cortexity.analysis._analyze import Analysis, warn_of_failures
from cortexity.analysis._inputs import Reading
from cortexity.analysis._recipe import make_recipe
from cortexity.analysis._run import Observer
from cortexity.analysis._table import Table, as_html
from cortexity.base._extras import require
from cortexity.base._summaries import paragraph, summary
from cortexity.base._telling import telling
from cortexity.base._writing import check_can_write
from cortexity.reference._arguments import check_choice
from cortexity.studies import _evoked, _statistics
from cortexity.studies._comparisons import all_tests, cells_of, means_of
from cortexity.studies._design import Regions, read_design, understood
from cortexity.studies._evoked import READING
from cortexity.studies._footing import check_rates, input_alike
from cortexity.studies._statistics import Test
from cortexity.studies._subjects import EXCLUDABLE, average

TABLES = ("means", "tests", "subjects", "windows")
_MEANS = ("n", "mean", "sem", "ratio", "ratio_sem")
_OWN_COLUMNS = ("measure", "region", "value", "windows", *_MEANS, *Test._fields)

_SHOWN_ROWS = 40


@dataclass(frozen=True)
class Study:
    """What `study` finds.

    Attributes
    ----------
    means : Table
        Each condition's mean over subjects, its SEM, and its ratio to the control.
    tests : Table
        A row for each test. Judge by `p_corrected`.
    subjects : Table
        Each subject's value, on which the means and tests rest.
    windows : Table
        The table of `analyze`, on which those values rest.
    notices : list of str
        What was left out or averaged over.
    """

    means: Table
    tests: Table
    subjects: Table
    windows: Table
    notices: list[str]

    @property
    def design(self) -> list[str]:
        """The design as it was understood, in words."""
        return list(self.means.parameters["study"]["understood"])

    def _repr_html_(self) -> str:
        parts = [summary("Study", {"Design": "; ".join(self.design)}, self.notices)]
        for title, table in {"Means": self.means, "Tests": self.tests}.items():
            parts += [paragraph(title, "strong"), as_html(table, _SHOWN_ROWS)]
        return "".join(parts)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Writes the four tables as means.csv and so on, each with its parameters beside it.

        Parameters
        ----------
        folder : path
            It is made if need be.
        overwrite : bool
            Whether earlier results there are replaced.
        """
        prepare_folder(Path(folder), overwrite)
        for name in TABLES:
            getattr(self, name).save(Path(folder, f"{name}.csv"), overwrite=overwrite)


def prepare_folder(
    folder: Path, overwrite: bool, names: Sequence[str] = TABLES, inputs: Sequence[Path] = ()
) -> None:
    folder.mkdir(exist_ok=True)
    for path in (folder / f"{name}.csv" for name in names):
        _formats.check_apart(path, inputs)
        _formats.check_target(path, overwrite)
        check_can_write(_formats.beside(path), overwrite)


class Plan:
    """All that can be checked before any file is analysed."""

    def __init__(
        self,
        design: Any,
        regions: Any,
        control: object,
        compare: str,
        by: str | Sequence[str],
        exclude: str | Sequence[str],
        groups: str | None = None,
        paired: bool | None = None,
    ) -> None:
        for library in ("scipy", "statsmodels"):
            require(library)
        self._notices: list[str] = []
        self._design = read_design(
            design,
            self._notices,
            compare=compare,
            by=by,
            groups=groups,
            control=control,
            paired=paired,
        )
        self.understood = understood(self._design)
        self._regions = None if regions is None else Regions(regions, self._notices)
        self._exclude = list(
            filter(None, exclude.split(",") if isinstance(exclude, str) else exclude)
        )
        for flag in self._exclude:
            check_choice("a flag to exclude", flag, EXCLUDABLE)
        if taken := {self._design.compare, *self._design.by} & {*_OWN_COLUMNS}:
            raise ValueError(
                f"the results have a column {min(taken)!r} of their own; rename the design's"
            )

    def _check_files(self) -> None:
        for place, path, *_ in self._design.entries:
            if not path.exists():
                raise FileNotFoundError(
                    f"{place}: there is no file {path}; paths lead from the table's folder"
                )

    def sinks(self, **probe: Any) -> Table:
        self._check_files()
        return _evoked.sinks(self._design, **probe)

    def job(self, *, workers: int = -1, scheduler: str | None = None, **recipe: Any) -> Analysis:
        """The arguments are those of `analyze`."""
        reading = Reading(**{name: recipe.pop(name) for name in READING if name in recipe})
        self._check_files()
        recipe["smooth"] = ()
        paths = {entry.path.resolve(): entry.path for entry in self._design.entries}
        inputs = {resolved: input_alike(path, reading) for resolved, path in paths.items()}
        chosen = make_recipe(**recipe)
        check_rates(self._design, inputs, chosen)
        return Analysis(
            inputs=list(inputs.values()),
            recipe=chosen,
            reading=reading,
            workers=workers,
            scheduler=scheduler,
        )

    def conclude(self, windows: Table) -> Study:
        design, notices = self._design, list(self._notices)
        averages = average(windows, design, self._regions, self._exclude, notices)
        if not averages.regions:
            raise ValueError("none of the design's files has a window")
        means, places, tests, subjects = [], [], [], []
        for column, measure in enumerate(averages.measures):
            for stratum, members in design.members().items():
                cells = cells_of(members, averages, stratum, column)
                means += [(measure, *stratum, *row) for row in means_of(cells, design.control)]
            for stratum, placed in all_tests(design, averages, column, self._regions is not None):
                region, level, own = placed
                places += [(measure, *stratum, region, level)] * len(own)
                tests += own
            subjects += [
                (measure, *cell.stratum, *cell[1:], values[column], averages.windows[cell][column])
                for cell, values in averages.values.items()
            ]
        corrected = zip(places, _statistics.corrected(tests), strict=True)
        parameters = windows.parameters | {"study": self._as_dict(notices)}

        def table(rows: list[tuple[Any, ...]], *names: str) -> Table:
            headings = ("measure", *design.by, "region", design.compare, *names)
            return Table(dict(zip(headings, zip(*rows, strict=True), strict=True)), parameters)

        return Study(
            table(means, *_MEANS),
            table([(*place, *test) for place, test in corrected], *Test._fields),
            table(subjects, "subject", "value", "windows"),
            windows,
            notices,
        )

    def _as_dict(self, notices: list[str]) -> dict[str, Any]:
        from importlib.metadata import version

        design = self._design
        return {
            "compare": design.compare,
            "control": design.control,
            "by": design.by,
            "groups": design.groups or None,
            "understood": self.understood,
            "exclude": self._exclude,
            "design": [
                {"file": str(entry.path), "subject": entry.individual, design.compare: entry.level}
                | dict(zip(design.by, entry.stratum, strict=True))
                | {n: s for n in ("start_s", "end_s") if math.isfinite(s := getattr(entry, n))}
                for entry in design.entries
            ],
            "regions": self._regions and self._regions.as_rows(),
            "versions": {library: version(library) for library in ("scipy", "statsmodels")},
            "notices": notices,
        }


@telling
def study(
    design: Any,
    *,
    regions: Any = None,
    control: str | int | None = None,
    compare: str = "condition",
    by: str | Sequence[str] = (),
    groups: str | None = None,
    paired: bool | None = None,
    exclude: str | Sequence[str] = (),
    table: Table | str | os.PathLike[str] | None = None,
    **choices: Any,
) -> Study:
    """Compares conditions across subjects: means ± SEM, ratios to control, and tests.

    Parameters
    ----------
    design : path, Table, DataFrame, dict of columns or list of dicts
        A row for each file, with the columns file, subject and condition. The columns start_s and
        end_s choose a stretch of the file, in seconds.
    regions : table or dict, optional
        The columns channel and region, or {channel: region}. Without it each channel stands alone.
    control : str or int, optional
        The condition that others are compared with: by default "control", or else the first.
    compare : str
        The column whose values are compared.
    by : str or sequence of str
        Columns for each of whose values the comparison is made apart.
    groups : str, optional
        A column that sorts subjects into groups, such as genotypes, each of which goes through all
        the conditions. It adds the mixed ANOVA.
    paired : bool, optional
        Whether one name in two conditions is one subject. By default it is, but a design in which
        most subjects would have no partner is refused.
    exclude : str or sequence of str
        Flags whose windows are left out: any of "clipped", "artefact" and "settling".
    table : Table or path, optional
        Windows that `analyze` has already measured.
    **choices
        The arguments of `analyze`, with which the files are measured unless `table` is given.
        With `spacing`, in µm, the files are of a laminar probe, and each layer's evoked sink is
        measured instead. `step` is then as for `csd`, and `before` and `after` as for
        `average_trials`. `trials` is the text of the stimuli's annotations, or "" for all.

    Returns
    -------
    Study
        Judge a test by its `p_corrected`, which allows for all the study's tests.

    Raises
    ------
    ValueError
        If the design is ambiguous, or its groups differ in sample rate, filters or window.

    Examples
    --------
    >>> files = {"file": ["a", "b", "c", "d"]}
    >>> windows = files | {"channel": ["Cz"] * 4, "start_s": [0] * 4, "flags": [""] * 4}
    >>> design = files | {"subject": [1, 1, 2, 2], "condition": ["awake", "asleep"] * 2}
    >>> study(design, table=Table(windows | {"lz": [0.6, 0.3, 0.8, 0.6]})).means
    measure  region  condition  n  mean   sem  ratio  ratio_sem
    lz       Cz      awake      2   0.7   0.1      1          0
    lz       Cz      asleep     2  0.45  0.15  0.625      0.125
    """
    plan = Plan(design, regions, control, compare, by, exclude, groups, paired)
    if table is None and "spacing" in choices:
        table = plan.sinks(**choices)
    elif table is None:
        table, run = plan.job(**choices).table(Observer())
        warn_of_failures(run.failures)
    elif choices:
        raise ValueError(f"{', '.join(choices)} cannot change a table that is already made")
    return plan.conclude(table if isinstance(table, Table) else Table.load(table))
