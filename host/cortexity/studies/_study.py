"""Compares conditions, with the subject as the unit."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cortexity.analysis import _table_files as _formats
from cortexity.analysis._analyze import Job, warn_of_failures
from cortexity.analysis._inputs import Reading, file_input
from cortexity.analysis._recipe import make_recipe
from cortexity.analysis._registry import SURROGATE, TRIMMED
from cortexity.analysis._run import Observer
from cortexity.analysis._table import Table
from cortexity.base._channels import Choice
from cortexity.base._extras import require
from cortexity.base._writing import check_can_write
from cortexity.reference._arguments import check_choice
from cortexity.studies import _statistics
from cortexity.studies._design import Design, Regions, read_design
from cortexity.studies._statistics import Group, Test
from cortexity.studies._subjects import EXCLUDABLE, Averages, Cell, average

TABLES = ("means", "tests", "subjects", "windows")
_MEANS = ("n", "mean", "sem", "ratio", "ratio_sem")
_OWN_COLUMNS = ("measure", "region", "value", "windows", *_MEANS, *Test._fields)


@dataclass(frozen=True)
class Study:
    """`means` and `tests` rest on `subjects`, and that on `windows`, the table of `analyze`."""

    means: Table
    tests: Table
    subjects: Table
    windows: Table
    notices: list[str]

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """As means.csv and so on, in a folder that is made if need be."""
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


Cells = dict[str, dict[str, Group]]  # by region, then level


def _cells(design: Design, averages: Averages, stratum: tuple[str, ...], column: int) -> Cells:
    """Who belongs to a group is the design's to say, whether or not they have a value."""
    entries = [entry for entry in design.entries if entry.stratum == stratum]
    members = {level: [e.subject for e in entries if e.level == level] for level in design.levels}

    def value(cell: Cell) -> float:
        return float(averages.values[cell][column]) if cell in averages.values else math.nan

    return {
        region: {
            level: {subject: value(Cell(stratum, region, level, subject)) for subject in subjects}
            for level, subjects in members.items()
            if subjects
        }
        for region in averages.regions
    }


def _means(cells: Cells, control: str) -> Iterator[tuple[Any, ...]]:
    for region, groups in cells.items():
        for level, group in groups.items():
            values = _statistics.present(group)
            ratio = _statistics.ratio(group, groups.get(control, {}))
            yield region, level, len(values), *_statistics.mean_and_sem(values), *ratio


def _tests(cells: Cells, design: Design, is_profile: bool) -> Iterator[tuple[Any, ...]]:
    """Each after the region and the level that it is confined to, if any."""
    control, levels = design.control, list(next(iter(cells.values())))
    for region, groups in cells.items():
        for level in (level for level in levels if level != control):
            pair = f"{level} vs {control}", groups[level], groups.get(control, {})
            yield from ((region, "", *test) for test in _statistics.two_groups(*pair))
        yield from ((region, "", *t) for t in _statistics.several_groups(design.compare, groups))
    if is_profile and len(cells) > 1:
        for level in levels:
            profile = {region: groups[level] for region, groups in cells.items()}
            yield from (("", level, *t) for t in _statistics.several_groups("region", profile))
        if len(levels) > 1:
            grid = [[groups[level] for groups in cells.values()] for level in levels]
            yield from (
                ("", "", *t) for t in _statistics.two_factors([design.compare, "region"], grid)
            )


def _against_surrogates(cells: Cells, surrogates: Cells) -> Iterator[tuple[Any, ...]]:
    for region, groups in cells.items():
        for level, group in groups.items():
            tests = _statistics.two_groups("signal vs surrogate", group, surrogates[region][level])
            yield from ((region, level, *test) for test in tests)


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
    ) -> None:
        for library in ("scipy", "statsmodels"):
            require(library)
        self._notices: list[str] = []
        self._design = read_design(design, compare, by, control, self._notices)
        self._regions = None if regions is None else Regions(regions, self._notices)
        self._exclude = list(
            filter(None, exclude.split(",") if isinstance(exclude, str) else exclude)
        )
        for flag in self._exclude:
            check_choice("a flag to exclude", flag, EXCLUDABLE)
        for name in {self._design.compare, *self._design.by} & {*_OWN_COLUMNS}:
            raise ValueError(
                f"the results have a column {name!r} of their own; rename the design's"
            )

    def job(
        self,
        *,
        rate: float | None = None,
        channels: Choice = None,
        variable: str | None = None,
        workers: int = -1,
        scheduler: str | None = None,
        **recipe: Any,
    ) -> Job:
        """The arguments are those of `analyze`."""
        for entry in (entry for entry in self._design.entries if not entry.path.exists()):
            raise FileNotFoundError(
                f"{entry.place}: there is no file {entry.path}; paths lead from the table's folder"
            )
        recipe["smooth"] = ()
        paths = {entry.path.resolve(): entry.path for entry in self._design.entries}
        reading = Reading(rate=rate, channels=channels, variable=variable)
        return Job(
            inputs=[file_input(path, reading) for path in paths.values()],
            recipe=make_recipe(**recipe),
            reading=reading,
            workers=workers,
            scheduler=scheduler,
        )

    def conclude(self, windows: Table) -> Study:
        design, notices = self._design, list(self._notices)
        averages = average(windows, design, self._regions, self._exclude, notices)
        if not averages.regions:
            raise ValueError("none of the design's files has a window")
        means, tests, subjects = [], [], []
        for column, measure in enumerate(averages.measures):
            for stratum in dict.fromkeys(entry.stratum for entry in design.entries):
                cells = _cells(design, averages, stratum, column)
                found = list(_tests(cells, design, self._regions is not None))
                other = measure.removesuffix(TRIMMED) + SURROGATE
                if measure.endswith(TRIMMED) and other in averages.measures:
                    twin = averages.measures.index(other)
                    found += _against_surrogates(cells, _cells(design, averages, stratum, twin))
                means += [(measure, *stratum, *row) for row in _means(cells, design.control)]
                tests += [(measure, *stratum, *row) for row in found]
            subjects += [
                (measure, *cell.stratum, *cell[1:], values[column], averages.windows[cell][column])
                for cell, values in averages.values.items()
            ]
        parameters = windows.parameters | {"study": self._as_dict(notices)}

        def table(rows: list[tuple[Any, ...]], *names: str) -> Table:
            headings = ("measure", *design.by, "region", design.compare, *names)
            return Table(dict(zip(headings, zip(*rows, strict=True), strict=True)), parameters)

        return Study(
            table(means, *_MEANS),
            table(tests, *Test._fields),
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
            "exclude": self._exclude,
            "design": [
                {"file": str(entry.path), "subject": entry.subject, design.compare: entry.level}
                | dict(zip(design.by, entry.stratum, strict=True))
                | {n: s for n in ("start_s", "end_s") if math.isfinite(s := getattr(entry, n))}
                for entry in design.entries
            ],
            "regions": self._regions and self._regions.as_rows(),
            "versions": {library: version(library) for library in ("scipy", "statsmodels")},
            "notices": notices,
        }


def study(
    design: Any,
    *,
    regions: Any = None,
    control: str | int | None = None,
    compare: str = "condition",
    by: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    table: Table | str | os.PathLike[str] | None = None,
    **choices: Any,
) -> Study:
    """Means ± SEM, ratios to control and tests, with the subject as the unit.

    `design` has the columns file, subject and condition, and `regions` has channel and region.
    Each is a path, a Table, a DataFrame, a dict of columns or a list of dicts; `regions` may also
    be {channel: region}. Without it each channel stands alone. The values of the column `compare`
    are compared, apart for each value of those in `by`. `control` is "control", or else the first.

    The files are analysed with `choices`, which are those of `analyze`, unless `table` is given.

    >>> files = {"file": ["a", "b", "c", "d"]}
    >>> windows = files | {"channel": ["Cz"] * 4, "start_s": [0] * 4, "flags": [""] * 4}
    >>> design = files | {"subject": [1, 1, 2, 2], "condition": ["awake", "asleep"] * 2}
    >>> study(design, table=Table(windows | {"lz": [0.6, 0.3, 0.8, 0.6]})).means
    measure  region  condition  n  mean   sem  ratio  ratio_sem
    lz       Cz      awake      2   0.7   0.1      1          0
    lz       Cz      asleep     2  0.45  0.15  0.625      0.125
    """
    plan = Plan(design, regions, control, compare, by, exclude)
    if table is None:
        table, run = plan.job(**choices).table(Observer())
        warn_of_failures(run.failures)
    elif choices:
        raise ValueError(f"{', '.join(choices)} cannot change a table that is already made")
    return plan.conclude(table if isinstance(table, Table) else Table.load(table))
