"""The tests of a study, beside Pingouin's and scipy's."""

import warnings

import numpy as np
import pandas
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

from support.studies import of_groups, one


@pytest.fixture
def pingouin():
    with warnings.catch_warnings(action="ignore"):
        yield pytest.importorskip("pingouin")


def uneven(random, subjects, conditions, regions):
    shape = subjects, conditions, regions
    return random.normal(size=shape).cumsum(axis=1).cumsum(axis=2) + random.normal(size=shape[1:])


def frame(found):
    return found.subjects.to_pandas()


def rows(table):
    """Pingouin has spelt its headings with both - and _."""
    return pandas.DataFrame(table).rename(columns=lambda n: n.replace("-", "_")).to_dict("records")


@pytest.mark.parametrize("paired", [True, False])
def test_a_difference_has_its_interval_and_size(paired, random, pingouin):
    x = uneven(random, 9, 2, 1)
    tests = of_groups([x], paired=paired).tests
    a, b = x[:, 1, 0], x[:, 0, 0]
    [theirs] = rows(pingouin.ttest(a, b, paired=paired, correction=True))
    t, rank, _ = tests.rows()
    assert [t["statistic"], t["df1"], t["p"]] == approx([theirs[n] for n in ("T", "dof", "p_val")])
    error = stats.sem(a - b) if paired else np.hypot(stats.sem(a), stats.sem(b))
    interval = stats.t.interval(0.95, theirs["dof"], a.mean() - b.mean(), error)
    assert (t["ci_low"], t["ci_high"]) == (rank["ci_low"], rank["ci_high"]) == approx(interval)
    size = theirs["T"] / 3 if paired else pingouin.compute_effsize(a, b, eftype="hedges")
    assert t["effect_size"] == approx(size)
    [ranked] = rows(pingouin.wilcoxon(a, b) if paired else pingouin.mwu(a, b))
    assert rank["p"] == approx(ranked["p_val"])
    assert tests["p_corrected"] == approx(
        np.maximum(pingouin.multicomp(tests["p_robust"], method="holm")[1], tests["p"])
    )


def test_separate_groups(random, pingouin):
    groups = [uneven(random, n, 1, 1) * n for n in (4, 6, 9)]
    found = of_groups(groups, compare="group", paired=False)
    columns = {"data": frame(found), "dv": "value", "between": "group"}
    ours, [theirs] = one(found.tests, test="one-way ANOVA"), rows(pingouin.anova(**columns))
    assert [ours["p"], ours["effect_size"]] == approx([theirs["p_unc"], theirs["np2"]])
    assert ours["p_robust"] == approx(rows(pingouin.welch_anova(**columns))[0]["p_unc"])
    interval = stats.tukey_hsd(*(group.ravel() for group in groups)).confidence_interval()
    tukey = one(found.tests, test="Tukey", comparison="g2 vs g1")
    assert [tukey["ci_low"], tukey["ci_high"]] == approx([interval.low[2, 1], interval.high[2, 1]])


@pytest.mark.parametrize(("shape", "within"), [((4, 1), 1), ((2, 3), 2)])
def test_repeated_measures_allow_for_sphericity(shape, within, random, pingouin):
    found = of_groups([uneven(random, 7, *shape)])
    factors = ["condition", "region"][:within]
    theirs = pingouin.rm_anova(
        frame(found), "value", factors, "subject", correction=True, effsize="np2"
    )
    name = "two-way repeated-measures ANOVA" if within == 2 else "repeated-measures ANOVA"
    for ours, row in zip(found.tests.where(test=name).rows(), rows(theirs), strict=True):
        assert [
            ours[n] for n in ("statistic", "p", "epsilon", "p_robust", "effect_size")
        ] == approx([row[n] for n in ("F", "p_unc", "eps", "p_GG_corr", "np2")])


@pytest.mark.parametrize(
    ("shape", "within", "choices"),
    [((3, 1), "condition", {"groups": "group"}), ((1, 4), "region", {"compare": "group"})],
)
def test_the_mixed_design(shape, within, choices, random, pingouin):
    groups = [uneven(random, 6, *shape) for _ in range(2)]
    found = of_groups(groups, paired=None if "groups" in choices else False, **choices)
    theirs = rows(pingouin.mixed_anova(frame(found), "value", within, "subject", "group"))
    ours = found.tests.where(test="mixed ANOVA")
    assert list(ours["comparison"]) == ["group", within, f"group × {within}"]
    for mine, other in [("statistic", "F"), ("df2", "DF2"), ("p", "p_unc"), ("effect_size", "np2")]:
        assert ours[mine] == approx([row[other] for row in theirs])
    centred = np.concatenate([group - group.mean(axis=0) for group in groups]).reshape(12, -1)
    assert ours["epsilon"][1:] == approx(pingouin.epsilon(pandas.DataFrame(centred)))


def test_groups_of_unequal_size_count_alike(random):
    """With two groups and two conditions, each F is the square of a t."""
    a, b = uneven(random, 4, 2, 1), uneven(random, 9, 2, 1)
    tests = of_groups([a, b], groups="group").tests
    changes = [np.diff(group[..., 0])[:, 0] for group in (a, b)]
    expected = [
        stats.ttest_ind(a.sum(axis=(1, 2)), b.sum(axis=(1, 2))),
        stats.ttest_ind(changes[0], -changes[1]),
        stats.ttest_ind(*changes),
    ]
    assert tests.where(test="mixed ANOVA")["p"] == approx([result.pvalue for result in expected])
    between = one(tests, test="Welch t", condition="c1")
    assert between["comparison"] == "g1 vs g0"
    assert between["difference"] == approx(b[:, 1].mean() - a[:, 1].mean())


def test_the_correction_removes_false_effects_and_keeps_a_true_one(random):
    tests = [of_groups([random.normal(size=(8, 2, 2))]).tests for _ in range(20)]
    assert sum((own["p"] < 0.05).any() for own in tests) >= 3
    assert sum((own["p_corrected"] < 0.05).any() for own in tests) <= 1
    x = random.normal(size=(10, 2, 2))
    x[:, 1, 0] += 3
    found = of_groups([x]).tests.where(test="paired t")["p_corrected"]
    assert list(found < 0.05) == [True, False]
