"""The figures of a single window. Each takes the recipe's options where it has that measure."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from matplotlib.axes import Axes

from cortexity import plots
from cortexity.analysis._measuring import ChannelFacts
from cortexity.analysis._recipe import Recipe, make_recipe
from cortexity.analysis._registry import ALL, SURROGATE
from cortexity.files._recording import MICROVOLT
from cortexity.measures._correlation import correlation_curve
from cortexity.measures._nonlinearity import nonlinearity_test
from cortexity.measures._sdle import sdle
from cortexity.plots._tables import spelt_out
from cortexity.plots._text import unit_or_arbitrary, with_unit
from cortexity.reference._arguments import Floats
from cortexity.report._parts import Plot, single

_SURROGATES = 39  # the fewest with which a two-sided p can be 0.05
_MOST_TESTS = 4
_DEAREST_US = 10_000
_LONGEST = 2**15  # samples, beyond which the pairs of points and the surrogates take minutes


def _options(recipe: Recipe, measure: str) -> dict[str, Any]:
    if measure in recipe.measures:
        return dict(recipe.measures[measure])
    return make_recipe(preset=recipe.preset, measures=[measure]).measures[measure]


def _short(x: Floats) -> Floats:
    if len(x) > _LONGEST:
        raise ValueError(f"it takes a window of at most {_LONGEST} samples; see --window")
    return x


def _fits(x: Floats, recipe: Recipe, unit: str, where: str) -> Iterator[Plot]:
    higuchi, dfa = _options(recipe, "higuchi"), _options(recipe, "dfa")
    yield Plot(
        "higuchi",
        "Higuchi's fit",
        f"{where}; k from {higuchi['kmin']} to {higuchi['kmax']}.",
        single(partial(plots.higuchi_fit, x, unit=unit, **higuchi)),
    )
    yield Plot(
        "dfa",
        "Detrended fluctuations",
        f"{where}; {'' if dfa['integrate'] else 'not '}integrated first.",
        single(partial(plots.dfa_fit, x, unit=unit, **dfa)),
    )


def _attractor(x: Floats, recipe: Recipe, unit: str, where: str) -> Iterator[Plot]:
    small, large = _options(recipe, "sdle_small"), _options(recipe, "sdle_large")
    scales = {"small": small.pop("scale"), "large": large["scale"]}
    small["span"] = None
    yield Plot(
        "sdle",
        "Scale-dependent Lyapunov exponent",
        f"{where}; dimension {small['dim']}, delay {small['delay']}; scales of its own range.",
        single(lambda ax: plots.sdle_curve(sdle(_short(x), **small), **scales, ax=ax)),
    )
    d2 = _options(recipe, "d2")
    method = d2.pop("method")
    curve = cache(lambda: correlation_curve(_short(x), **d2))
    caption = f"{where}; dimension {d2['dim']}, delay {d2['delay']}."
    if method != "region" and "d2" in recipe.measures:
        caption += f" The trend's D2 is by the {method} rule, which needs no scaling region."
    yield Plot(
        "d2", "Correlation sum", caption, single(lambda ax: plots.d2_fit(curve(), unit=unit, ax=ax))
    )
    yield Plot(
        "d2-slopes",
        "Slopes of the correlation sum",
        f"{where}; a dimension is a plateau well below the embedding's, which noise fills.",
        single(lambda ax: plots.d2_slopes(curve(), unit=unit, ax=ax)),
    )


def _tests(
    x: Floats, recipe: Recipe, signal: ChannelFacts, unit: str, where: str
) -> Iterator[Plot]:
    def draw(name: str, method: str, label: str, ax: Axes) -> Axes:
        measure = partial(ALL[name].function, **signal.arguments(ALL[name], tested))
        found = nonlinearity_test(
            _short(x), measure, method=method, count=_SURROGATES, seed=recipe.seed
        )
        return plots.surrogate_test(found, label=label, ax=ax)

    names = [n for n in recipe.measures if n + SURROGATE in ALL and ALL[n].cost_us <= _DEAREST_US]
    tested = recipe if names else make_recipe(preset=recipe.preset, measures="lz")
    for name in (names or ["lz"])[:_MOST_TESTS]:
        [(_, title, own)] = ALL[name].columns_with(tested.measures[name])
        method = _options(recipe, name + SURROGATE)["method"]
        label = with_unit(spelt_out(title), own.replace("{unit}", unit_or_arbitrary(unit)))
        yield Plot(
            f"surrogate-test-{name}",
            f"Surrogate test of {spelt_out(title)}",
            f"{where}, ends matched; two-sided rank test on {_SURROGATES} surrogates ({method}).",
            single(partial(draw, name, method, label)),
        )


def figures(
    x: Floats, recipe: Recipe, rate: float, start_s: float, unit: str, where: str
) -> Iterator[Plot]:
    """`where` names the channel and the time."""
    yield Plot(
        "window",
        "The window",
        f"{where}, filtered{'' if recipe.clean is None else ' and cleaned'}.",
        single(partial(plots.signal, x, rate=rate, start_s=start_s, unit=unit), 1.1),
        wide=True,
    )
    yield Plot(
        "portrait",
        "Phase portrait",
        f"{where}; the delay is the autocorrelation's first zero.",
        single(partial(plots.phase_portrait, x, rate=rate, unit=unit)),
    )
    yield from _fits(x, recipe, unit, where)
    yield from _attractor(x, recipe, unit, where)
    signal = ChannelFacts(rate, recipe.framing(rate).hop, unit == MICROVOLT)
    yield from _tests(x, recipe, signal, unit, where)
