"""The papers' tests, on one value a subject. Every p is two-sided, from scipy or statsmodels."""

import itertools
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from cortexity.reference._arguments import Floats

Group = Mapping[str, float]  # by subject, with NaN for one who belongs to it but has no value

_ROUNDING = 1e-12
_NO_SPREAD = "does not apply: the values have no spread to judge a difference by"
_ALPHA = 0.05


class Test(NamedTuple):
    """One that does not apply has no p, and a note of why."""

    test: str
    comparison: str
    n: int
    difference: float = math.nan
    statistic: float = math.nan
    df1: float = math.nan
    df2: float = math.nan
    p: float = math.nan
    note: str = ""


def present(group: Group) -> Floats:
    return np.array([value for value in group.values() if not math.isnan(value)])


def mean_and_sem(values: Floats) -> tuple[float, float]:
    n = len(values)
    mean = float(values.mean()) if n else math.nan
    return mean, float(values.std(ddof=1)) / math.sqrt(n) if n > 1 else math.nan


def are_repeated(*groups: Group) -> bool:
    return sum(map(len, groups)) > len(set().union(*groups))


def _complete(*groups: Group) -> tuple[Floats, str]:
    """Subjects × groups, of those who have a value in each, and a note of the others."""
    subjects = list(dict.fromkeys(itertools.chain(*groups)))
    table = np.array([[group.get(subject, math.nan) for group in groups] for subject in subjects])
    table = table.reshape(len(subjects), len(groups))
    whole = ~np.isnan(table).any(axis=1)
    lacking = np.count_nonzero(~whole)
    return table[whole], f"{lacking} of {len(subjects)} subjects lack a value" if lacking else ""


def _too_few(note: str, where: str = "with every value") -> str:
    return f"does not apply: it needs 2 subjects {where}" + f"; {note}" * bool(note)


def _is_rounding(residuals: Floats, values: Floats) -> bool:
    return bool(np.abs(residuals).max() <= _ROUNDING * np.abs(values).max())


def ratio(group: Group, control: Group) -> tuple[float, float]:
    """To control, with its SEM. NaN unless the control's values all lie on one side of 0."""
    paired = are_repeated(group, control)
    ours, theirs = _complete(group, control)[0].T if paired else (present(group), present(control))
    if not len(theirs) or not (theirs.min() > 0 or theirs.max() < 0):
        return math.nan, math.nan
    if paired:
        return mean_and_sem(ours / theirs)
    (mean, sem), (base, base_sem) = mean_and_sem(ours), mean_and_sem(theirs)
    return mean / base, math.hypot(sem, base_sem * mean / base) / abs(base)


def _out_of_reach(arrangements: int, *notes: str) -> str:
    few = f"so few subjects cannot give a p below {_ALPHA}" * (arrangements <= 2 / _ALPHA)
    return "; ".join(filter(None, (*notes, few)))


def _paired(comparison: str, group: Group, control: Group) -> Iterator[Test]:
    from scipy import stats

    table, note = _complete(group, control)
    changes = table[:, 0] - table[:, 1]
    t, rank = (
        Test(name, comparison, len(table), mean_and_sem(changes)[0], note=note)
        for name in ("paired t", "Wilcoxon signed-rank")
    )
    if len(table) < 2:
        yield from (test._replace(note=_too_few(note)) for test in (t, rank))
        return
    if _is_rounding(changes - changes.mean(), table):
        yield t._replace(note=_NO_SPREAD)
    else:
        result = stats.ttest_1samp(changes, 0)
        yield t._replace(statistic=result.statistic, df1=len(table) - 1, p=result.pvalue)
    if changed := np.count_nonzero(changes):
        result = stats.wilcoxon(changes[changes != 0]) if changed > 1 else (0.0, 1.0)
        note = _out_of_reach(2 ** int(changed), note)
        yield rank._replace(statistic=result[0], p=result[1], note=note)
    else:
        yield rank._replace(note="does not apply: no subject's value differs")


def _unpaired(comparison: str, group: Group, control: Group) -> Iterator[Test]:
    from scipy import stats

    ours, theirs = present(group), present(control)
    both = np.concatenate([ours, theirs])
    difference = mean_and_sem(ours)[0] - mean_and_sem(theirs)[0]
    t, rank = (Test(n, comparison, len(both), difference) for n in ("Welch t", "Wilcoxon rank-sum"))
    if min(len(ours), len(theirs)) < 2:
        yield from (test._replace(note=_too_few("", "in each group")) for test in (t, rank))
        return
    centred = [values - values.mean() for values in (ours, theirs)]
    if _is_rounding(np.concatenate(centred), both):
        yield t._replace(note=_NO_SPREAD)
    else:
        with warnings.catch_warnings(action="ignore"):  # of one group that is constant
            result = stats.ttest_ind(ours, theirs, equal_var=False)
        yield t._replace(statistic=result.statistic, df1=result.df, p=result.pvalue)
    if np.ptp(both):
        result = stats.mannwhitneyu(ours, theirs)
        note = _out_of_reach(math.comb(len(both), len(ours)))
        yield rank._replace(statistic=result.statistic, p=result.pvalue, note=note)
    else:
        yield rank._replace(note=_NO_SPREAD)


def two_groups(comparison: str, group: Group, control: Group) -> Iterator[Test]:
    """t and Wilcoxon: paired if the groups share a subject, and otherwise not."""
    return (_paired if are_repeated(group, control) else _unpaired)(comparison, group, control)


def _tukey(columns: Mapping[str, Floats], variance: float, df: int, n: int) -> Iterator[Test]:
    """With the error term of the ANOVA, so after repeated measures it is free of the subjects'."""
    from scipy import stats

    if len(columns) < 3:
        return
    for (first, a), (second, b) in itertools.combinations(columns.items(), 2):
        difference = float(b.mean() - a.mean())
        q = abs(difference) / math.sqrt(variance * (1 / len(a) + 1 / len(b)) / 2)
        with warnings.catch_warnings(action="ignore"):  # of an integral that is 1 to 11 digits
            p = float(stats.studentized_range.sf(q, len(columns), df))
        yield Test("Tukey", f"{second} vs {first}", n, difference, q, len(columns), df, p)


def _not_applied(test: Test, levels: int) -> list[Test]:
    return [test] + [test._replace(test="Tukey")] * (levels > 2)


def _independent(factor: str, groups: Mapping[str, Group]) -> Iterator[Test]:
    from scipy import stats

    columns = {level: present(group) for level, group in groups.items()}
    values = np.concatenate(list(columns.values()))
    test, df = Test("one-way ANOVA", factor, len(values)), len(values) - len(columns)
    if min(map(len, columns.values())) < 2:
        yield from _not_applied(test._replace(note=_too_few("", "in each group")), len(groups))
        return
    residuals = np.concatenate([column - column.mean() for column in columns.values()])
    if _is_rounding(residuals, values):
        yield from _not_applied(test._replace(note=_NO_SPREAD), len(groups))
        return
    result = stats.f_oneway(*columns.values())
    yield test._replace(statistic=result.statistic, df1=len(columns) - 1, df2=df, p=result.pvalue)
    yield from _tukey(columns, float(residuals @ residuals) / df, df, len(values))


def _interaction(values: Floats) -> Floats:
    """What is left when the means along every axis are taken out."""
    for axis in range(values.ndim):
        values = values - values.mean(axis=axis, keepdims=True)
    return values


def _within(name: str, factors: list[str], values: Floats, note: str) -> list[Test]:
    """`values` is subjects × the levels of each factor. A test for each, and for their product."""
    import pandas
    from statsmodels.stats.anova import AnovaRM

    effects = {"a": (factors[0], values)}
    if len(factors) == 2:
        effects = {
            "a": (factors[0], values.sum(axis=2)),
            "b": (factors[1], values.sum(axis=1)),
            "a:b": (" × ".join(factors), values),
        }
    tests = [Test(name, title, len(values), note=note) for title, _ in effects.values()]
    if len(values) < 2:
        return [test._replace(note=_too_few(note)) for test in tests]
    if any(_is_rounding(_interaction(own), own) for _, own in effects.values()):
        return [test._replace(note=_NO_SPREAD) for test in tests]
    places = np.indices(values.shape).reshape(values.ndim, -1)
    frame = pandas.DataFrame(dict(zip(("subject", "a", "b"), places, strict=False)))
    frame["value"] = ((values - values.mean()) / values.std()).ravel()
    table = AnovaRM(frame, "value", "subject", ["a", "b"][: len(factors)]).fit().anova_table
    return [
        test._replace(statistic=f, df1=df1, df2=df2, p=p)
        for test, (f, df1, df2, p) in zip(tests, table.loc[list(effects)].to_numpy(), strict=True)
    ]


def several_groups(factor: str, groups: Mapping[str, Group]) -> Iterator[Test]:
    """ANOVA, of repeated measures if any groups share a subject, and Tukey's test after it."""
    if len(groups) < 2:
        yield Test("ANOVA", factor, 0, note=f"does not apply: there is only one {factor}")
    elif not are_repeated(*groups.values()):
        yield from _independent(factor, groups)
    else:
        table, note = _complete(*groups.values())
        [test] = _within("repeated-measures ANOVA", [factor], table, note)
        if math.isnan(test.p):
            yield from _not_applied(test, len(groups))
            return
        yield test
        variance = float(np.sum(_interaction(table) ** 2)) / test.df2
        columns = dict(zip(groups, table.T, strict=True))
        yield from _tukey(columns, variance, round(test.df2), len(table))


def two_factors(factors: list[str], cells: list[list[Group]]) -> list[Test]:
    """Both within subjects. `cells` is the first one's levels × the second's."""
    name = "two-way repeated-measures ANOVA"
    if not are_repeated(*(row[0] for row in cells)):
        note = f"does not apply: each subject has only one {factors[0]}"
        return [Test(name, " × ".join(factors), 0, note=note)]
    table, note = _complete(*itertools.chain(*cells))
    return _within(name, factors, table.reshape(len(table), len(cells), len(cells[0])), note)
