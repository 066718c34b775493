"""Which groups a study compares, and by which tests."""

import math
from collections.abc import Iterator
from typing import Any

from cortexity.analysis._registry import SURROGATE, TRIMMED
from cortexity.studies import _statistics
from cortexity.studies._design import Design
from cortexity.studies._statistics import Group, Test
from cortexity.studies._subjects import Averages, Cell

Cells = dict[str, dict[str, Group]]  # by region, then level
Placed = tuple[str, str, list[Test]]  # after the region and the level that they are confined to


def cells_of(
    members: dict[str, list[str]], averages: Averages, stratum: tuple[str, ...], column: int
) -> Cells:
    """Who belongs to a group is the design's to say, whether or not they have a value."""

    def value(cell: Cell) -> float:
        return float(averages.values[cell][column]) if cell in averages.values else math.nan

    return {
        region: {
            level: {subject: value(Cell(stratum, region, level, subject)) for subject in subjects}
            for level, subjects in members.items()
        }
        for region in averages.regions
    }


def means_of(cells: Cells, control: str) -> Iterator[tuple[Any, ...]]:
    for region, groups in cells.items():
        for level, group in groups.items():
            values = _statistics.present(group)
            ratio = _statistics.ratio(group, groups.get(control, {}))
            yield region, level, len(values), *_statistics.mean_and_sem(values), *ratio


def _tests(cells: Cells, design: Design, is_profile: bool) -> Iterator[Placed]:
    control, levels = design.control, list(next(iter(cells.values())))
    for region, groups in cells.items():
        for level in (level for level in levels if level != control):
            pair = f"{level} vs {control}", groups[level], groups.get(control, {})
            yield region, "", _statistics.two_groups(*pair)
        yield region, "", _statistics.several_groups(design.compare, groups)
    if is_profile and len(cells) > 1:
        for level in levels:
            profile = {region: groups[level] for region, groups in cells.items()}
            yield "", level, _statistics.several_groups("region", profile)
        if len(levels) > 1:
            grid = [[groups[level] for groups in cells.values()] for level in levels]
            yield "", "", _statistics.two_factors(design.compare, "region", grid)


def _against_surrogates(cells: Cells, surrogates: Cells) -> Iterator[Placed]:
    for region, groups in cells.items():
        for level, group in groups.items():
            of_surrogates = surrogates[region][level]
            yield region, level, _statistics.two_groups("signal vs surrogate", group, of_surrogates)


def _between_groups(groups: dict[str, Cells], design: Design) -> Iterator[Placed]:
    """In each region, the mixed design; then each group against the first, at each level."""
    first, *others = groups
    for region in groups[first] if others else ():
        grid = [
            [cells[region].get(level, {}) for level in design.levels] for cells in groups.values()
        ]
        yield region, "", _statistics.mixed(design.groups, design.compare, grid)
        for other, row in zip(others, grid[1:], strict=True):
            for level, ours, theirs in zip(design.levels, row, grid[0], strict=True):
                yield region, level, _statistics.two_groups(f"{other} vs {first}", ours, theirs)


def all_tests(
    design: Design, averages: Averages, column: int, is_profile: bool
) -> Iterator[tuple[tuple[str, ...], Placed]]:
    """Those of one measure, each after its stratum."""
    measure = averages.measures[column]
    of_surrogates = measure.removesuffix(TRIMMED) + SURROGATE
    families: dict[tuple[str, ...], dict[str, Cells]] = {}
    for stratum, members in design.members().items():
        cells = cells_of(members, averages, stratum, column)
        found = list(_tests(cells, design, is_profile))
        if measure.endswith(TRIMMED) and of_surrogates in averages.measures:
            surrogates = cells_of(
                members, averages, stratum, averages.measures.index(of_surrogates)
            )
            found += _against_surrogates(cells, surrogates)
        yield from ((stratum, placed) for placed in found)
        if design.groups:
            families.setdefault(stratum[:-1], {})[stratum[-1]] = cells
    for family, groups in families.items():
        yield from (((*family, ""), placed) for placed in _between_groups(groups, design))
