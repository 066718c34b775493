"""Analysis of variance, with at most one factor between subjects and any number within.

Each effect within subjects is a set of orthonormal contrasts of a subject's values, and those are
regressed on the groups. Groups count alike whatever their sizes (sums of squares of type III).
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cortexity.reference._arguments import Floats

_ROUNDING = 1e-12


class Effect(NamedTuple):
    effect_size: float  # partial eta squared
    statistic: float
    df1: float
    df2: float
    epsilon: float  # of Greenhouse and Geisser
    p: float
    p_robust: float


def has_no_spread(residuals: Floats, values: Floats) -> bool:
    return bool(np.abs(residuals).max() <= _ROUNDING * np.abs(values).max())


def _contrasts(levels: Sequence[int], varied: Sequence[int]) -> Floats:
    """Contrasts × cells: differences along the factors that are `varied`, means along the rest."""
    from scipy.linalg import helmert

    bases = [helmert(count, full=True) for count in levels]
    parts = [basis[1:] if factor in varied else basis[:1] for factor, basis in enumerate(bases)]
    contrasts: Floats = np.ones((1, 1))
    for part in parts:
        contrasts = np.kron(contrasts, part)
    return contrasts


def _residuals(scores: Floats, predictors: Floats) -> Floats:
    from statsmodels.regression.linear_model import OLS

    if not predictors.shape[1]:
        return scores
    return np.asarray(OLS(scores, predictors).fit().resid).reshape(scores.shape)


def _effect(errors: Floats, without: Floats, df1: int, df2: int) -> Effect:
    """From the residuals of the whole model, and of the model `without` the effect."""
    from scipy import stats

    products = errors.T @ errors
    error, explained = np.trace(products), np.sum((without - errors) ** 2)
    epsilon = error**2 / np.sum(products**2) / len(products)
    f = (explained / df1) / (error / df2)
    p, p_robust = stats.f.sf(f, [df1, df1 * epsilon], [df2, df2 * epsilon])
    return Effect(explained / (explained + error), f, df1, df2, epsilon, p, p_robust)


def _by_welch(effect: Effect, groups: Sequence[Floats]) -> Effect:
    """Between subjects there is no sphericity, but the groups' spreads may differ."""
    from statsmodels.stats.oneway import anova_oneway

    means = [group.reshape(len(group), -1).mean(axis=1) for group in groups]
    effect = effect._replace(epsilon=np.nan)
    if any(has_no_spread(own - own.mean(), own) for own in means):
        return effect
    return effect._replace(p_robust=anova_oneway(means, use_var="unequal").pvalue)


def effects(
    groups: Sequence[Floats], between: str, within: Sequence[str]
) -> dict[str, Effect | None]:
    """By title; None if it has no spread. A group is subjects × the levels of each of `within`."""
    values = np.concatenate(groups)
    levels, values = values.shape[1:], values.reshape(len(values), -1)
    # The first column is constant, and the others tell the groups apart.
    coding = np.vstack([np.ones(len(groups)), _contrasts([len(groups)], [0])]).T
    predictors = np.repeat(coding, list(map(len, groups)), axis=0)
    found: dict[str, Effect | None] = {}
    for count in range(len(within) + 1):
        for varied in itertools.combinations(range(len(within)), count):
            scores = (values - values.mean()) @ _contrasts(levels, varied).T
            errors, size = _residuals(scores, predictors), scores.shape[1]
            names, kept = [within[factor] for factor in varied], {}
            if varied:
                kept[" × ".join(names)] = predictors[:, 1:]
            if between:
                kept[" × ".join([between, *names])] = predictors[:, :1]
            for title, others in kept.items():
                found[title] = None
                if not has_no_spread(errors, values):
                    df1, df2 = len(groups) - others.shape[1], len(values) - len(groups)
                    effect = _effect(errors, _residuals(scores, others), size * df1, size * df2)
                    found[title] = effect if varied else _by_welch(effect, groups)
    return found
