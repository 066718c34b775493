"""The papers' tests, on one value a subject. Every p is two-sided, from scipy or statsmodels."""

import functools
import itertools
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cortexity.reference._arguments import Floats
from cortexity.studies._anova import effects, has_no_spread

Group = Mapping[str, float]  # by subject, with NaN for one who belongs to it but has no value

_NO_SPREAD = "does not apply: the values have no spread to judge a difference by"
_ALPHA = 0.05
_ETA_SQUARED = "partial eta squared"


class Test(NamedTuple):
    """One that does not apply has no p, and a note of why.

    `p_robust` is that of the same question, without the assumption of equal spreads.
    """

    test: str
    comparison: str
    n: int
    difference: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    effect_size: float = math.nan
    effect_measure: str = ""
    statistic: float = math.nan
    df1: float = math.nan
    df2: float = math.nan
    epsilon: float = math.nan
    p: float = math.nan
    p_robust: float = math.nan
    p_corrected: float = math.nan
    note: str = ""


def corrected(tests: Sequence[Test]) -> list[Test]:
    """By Holm's method, with all that apply as one family. No p is made smaller."""
    from statsmodels.stats.multitest import multipletests

    robust = np.array([test.p_robust for test in tests])
    if (applies := ~np.isnan(robust)).any():
        robust[applies] = multipletests(robust[applies], method="holm")[1]
    ps = np.maximum(robust, [test.p for test in tests])
    return [test._replace(p_corrected=p) for test, p in zip(tests, ps, strict=True)]


def present(group: Group) -> Floats:
    return np.array([value for value in group.values() if not math.isnan(value)])


def mean_and_sem(values: Floats) -> tuple[float, float]:
    n = len(values)
    mean = float(values.mean()) if n else math.nan
    return mean, float(values.std(ddof=1)) / math.sqrt(n) if n > 1 else math.nan


def are_repeated(*groups: Group) -> bool:
    return sum(map(len, groups)) > len(set().union(*groups))


def _complete(*groups: Group) -> tuple[Floats, int]:
    """Subjects × groups, of those who have a value in each, and the number of the others."""
    subjects = list(dict.fromkeys(itertools.chain(*groups)))
    table = np.array([[group.get(subject, math.nan) for group in groups] for subject in subjects])
    table = table.reshape(len(subjects), len(groups))
    whole = ~np.isnan(table).any(axis=1)
    return table[whole], int(np.count_nonzero(~whole))


def _left_out(kept: int, lacking: int) -> str:
    return f"{lacking} of {kept + lacking} subjects lack a value" if lacking else ""


def _noting(test: Test, note: str) -> Test:
    return test._replace(note="; ".join(filter(None, (note, test.note))))


def _too_few(test: Test, where: str) -> Test:
    return _noting(test, f"does not apply: it needs 2 subjects {where}")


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


def _t_test(test: Test, ours: Floats, theirs: Floats, paired: bool) -> Test:
    """With the difference's 95 % confidence interval, and its size in standard deviations."""
    from scipy import stats

    samples = [ours - theirs] if paired else [ours, theirs]
    test = test._replace(difference=mean_and_sem(ours)[0] - mean_and_sem(theirs)[0])
    if min(map(len, samples)) < 2:
        return _too_few(test, "with every value" if paired else "in each group")
    residuals = np.concatenate([sample - sample.mean() for sample in samples])
    if has_no_spread(residuals, np.append(ours, theirs)):
        return _noting(test, _NO_SPREAD)
    df = len(residuals) - len(samples)
    size = test.difference / math.sqrt(residuals @ residuals / df)
    with warnings.catch_warnings(action="ignore"):  # of one group that is constant
        if paired:
            result, measure = stats.ttest_rel(ours, theirs), "Cohen's dz"
        else:
            result, measure = stats.ttest_ind(ours, theirs, equal_var=False), "Hedges' g"
            size *= 1 - 3 / (4 * df - 1)
    low, high = result.confidence_interval(1 - _ALPHA)
    test = test._replace(ci_low=low, ci_high=high, effect_size=size, effect_measure=measure)
    p = result.pvalue
    return test._replace(statistic=result.statistic, df1=result.df, p=p, p_robust=p)


def _ranked(test: Test, statistic: float, p: float, arrangements: int) -> Test:
    if arrangements <= 2 / _ALPHA:
        test = _noting(test, f"so few subjects cannot give a p below {_ALPHA}")
    return test._replace(statistic=statistic, p=p, p_robust=p)


def _signed_rank(test: Test, changes: Floats) -> Test:
    from scipy import stats

    if len(changes) < 2:
        return _too_few(test, "with every value")
    if not (changed := int(np.count_nonzero(changes))):
        return _noting(test, "does not apply: no subject's value differs")
    statistic, p = stats.wilcoxon(changes[changes != 0]) if changed > 1 else (0.0, 1.0)
    return _ranked(test, statistic, p, 2**changed)


def _rank_sum(test: Test, ours: Floats, theirs: Floats) -> Test:
    from scipy import stats

    if min(len(ours), len(theirs)) < 2:
        return _too_few(test, "in each group")
    if not np.ptp(np.append(ours, theirs)):
        return _noting(test, _NO_SPREAD)
    statistic, p = stats.mannwhitneyu(ours, theirs)
    return _ranked(test, statistic, p, math.comb(test.n, len(ours)))


def two_groups(comparison: str, group: Group, control: Group) -> list[Test]:
    """t and Wilcoxon: paired if the groups share a subject, and otherwise not."""
    if paired := are_repeated(group, control):
        table, lacking = _complete(group, control)
        ours, theirs = table.T
        test = Test("paired t", comparison, len(table), note=_left_out(len(table), lacking))
        rank = _signed_rank(test._replace(test="Wilcoxon signed-rank"), ours - theirs)
    else:
        ours, theirs = present(group), present(control)
        test = Test("Welch t", comparison, len(ours) + len(theirs))
        rank = _rank_sum(test._replace(test="Wilcoxon rank-sum"), ours, theirs)
    t = _t_test(test, ours, theirs, paired)
    shared = ("difference", "ci_low", "ci_high", "effect_size", "effect_measure")
    return [t, rank._replace(**{name: getattr(t, name) for name in shared})]


@functools.cache
def _critical_range(levels: int, df: float) -> float:
    from scipy import stats

    return float(stats.studentized_range.isf(_ALPHA, levels, df))


def _tukey(anova: Test, columns: Mapping[str, Floats], paired: bool) -> Iterator[Test]:
    """With the error term of the ANOVA, so after repeated measures it is free of the subjects'.

    That term pools all levels. A pair's own t test does not, and so gives its robust p.
    """
    from scipy import stats

    if len(columns) < 3:
        return
    if math.isnan(anova.p):
        yield anova._replace(test="Tukey")
        return
    levels, df = len(columns), anova.df2
    residuals = np.concatenate([column - column.mean() for column in columns.values()])
    if paired:
        residuals = residuals.reshape(levels, -1) - residuals.reshape(levels, -1).mean(axis=0)
    variance = float(np.sum(residuals**2)) / df
    for (first, a), (second, b) in itertools.combinations(columns.items(), 2):
        own = _t_test(Test("Tukey", f"{second} vs {first}", anova.n), b, a, paired)
        error = math.sqrt(variance * (1 / len(a) + 1 / len(b)) / 2)
        q = abs(own.difference) / error
        with warnings.catch_warnings(action="ignore"):  # of an integral that is 1 to 11 digits
            p = float(stats.studentized_range.sf(q, levels, df))
            reach = _critical_range(levels, df) * error
        own = own._replace(ci_low=own.difference - reach, ci_high=own.difference + reach)
        yield own._replace(statistic=q, df1=levels, df2=df, p=p, note="")


def _anova(
    name: str, groups: Sequence[Floats], between: str, within: Sequence[str], lacking: int = 0
) -> list[Test]:
    """Each group is subjects × the levels of each factor `within`. A test for each effect."""
    n = sum(map(len, groups))
    test = Test(name, " × ".join(filter(None, [between, *within])), n, note=_left_out(n, lacking))
    if min(map(len, groups)) < 2:
        return [_too_few(test, "in each group" if between else "with every value")]
    tests = []
    for title, effect in effects(groups, between, within).items():
        own = test._replace(comparison=title)
        if effect is None:
            tests.append(_noting(own, _NO_SPREAD))
        else:
            tests.append(own._replace(effect_measure=_ETA_SQUARED, **effect._asdict()))
    return tests


def several_groups(factor: str, groups: Mapping[str, Group]) -> list[Test]:
    """ANOVA, of repeated measures if any groups share a subject, and Tukey's test after it."""
    if len(groups) < 2:
        return [Test("ANOVA", factor, 0, note=f"does not apply: there is only one {factor}")]
    if are_repeated(*groups.values()):
        table, lacking = _complete(*groups.values())
        [anova] = _anova("repeated-measures ANOVA", [table], "", [factor], lacking)
        columns, paired = dict(zip(groups, table.T, strict=True)), True
    else:
        columns, paired = {level: present(group) for level, group in groups.items()}, False
        [anova] = _anova("one-way ANOVA", list(columns.values()), factor, [])
    return [anova, *_tukey(anova, columns, paired)]


def mixed(between: str, within: str, cells: Sequence[Sequence[Group]]) -> list[Test]:
    """`cells` is separate groups of subjects × the levels that each subject goes through."""
    tables, lacking = zip(*(_complete(*row) for row in cells), strict=True)
    return _anova("mixed ANOVA", tables, between, [within], sum(lacking))


def two_factors(first: str, second: str, cells: Sequence[Sequence[Group]]) -> list[Test]:
    """`cells` is the first one's levels × the second's, which is within subjects."""
    if not are_repeated(*(row[0] for row in cells)):
        return mixed(first, second, cells)
    table, lacking = _complete(*itertools.chain(*cells))
    table = table.reshape(len(table), len(cells), len(cells[0]))
    return _anova("two-way repeated-measures ANOVA", [table], "", [first, second], lacking)
