"""Whether the relative zipping complexity of Fernández et al. (2007) tells EEG from noise."""

import numpy as np

from cortexity.analysis._recipe import make_recipe
from cortexity.papers._data import BONN_RATE, Data, measured
from cortexity.papers._findings import higher
from cortexity.papers._results import Panel, Reproduction, Series
from cortexity.reference._surrogates import surrogates as make_surrogates

_SEGMENT, _WINDOW = 4096, 3072
_RECORDS = 40
_LIKE_NOISE = "a compressor finds hardly more order in this EEG than its spectrum explains"
_KINDS = {  # the Bonn sets of each, and the doubt
    "healthy": ("ZO", _LIKE_NOISE),
    "between seizures": ("NF", _LIKE_NOISE),
    "in seizures": ("S", None),
}


def surrogates(data: Data) -> Reproduction:
    recipe = make_recipe(preset="fernandez2007", measures="relative_zipping")
    claims, found = [], []
    for name, (sets, doubt) in _KINDS.items():
        real = data.bonn_segments(sets, _SEGMENT, _RECORDS // len(sets))
        # A surrogate is periodic, and EEG is not. A part of one is a fair match.
        noise = np.array([make_surrogates(x, count=1, seed=n)[0] for n, x in enumerate(real)])
        both = [measured(recipe, x[:, :_WINDOW], BONN_RATE) for x in (real, noise)]
        found.append([own["relative_zipping"] for own in both])
        title = f"{name}: EEG is below its surrogates"
        claims.append(higher(title, [(found[-1][1], found[-1][0])], doubt))
    series = [
        Series.of_groups(label, groups, shift)
        for label, groups, shift in zip(
            ("EEG", "its surrogate"), zip(*found, strict=True), (-0.18, 0.18), strict=True
        )
    ]
    series.append(Series("linear noise", [-0.5, len(_KINDS) - 0.5], [1, 1], "theory"))
    method = (
        f"Up to {_RECORDS} Bonn segments of each kind, {_WINDOW} samples long and cleaned as the "
        "preset does. Below 1, a record zips better than its 100 surrogates. One more surrogate "
        "is measured as the record is, and the statistic is how often it is above a record. "
        "The control shuffles the two kinds. The paper's own result needs its chicks."
    )
    panel = Panel("", "", "relative zipping complexity", series, x_names=tuple(_KINDS))
    return Reproduction("Fernández et al. 2007, EEG against surrogates", method, claims, [panel])
