"""Studies of values that are made up, and of designs in which nothing differs."""

import numpy as np

from cortexity import Table, study


def windows(rows):
    names = "file", "channel", "start_s", "flags", "x"
    return Table(dict(zip(names, zip(*rows, strict=True), strict=True)))


def one(table, **values):
    [row] = table.where(**values).rows()
    return row


def of_groups(groups, /, **choices):
    """Each group is subjects × conditions × regions, and numbers its subjects from 0."""
    design, rows = [], []
    for group, values in enumerate(groups):
        for subject, level in np.ndindex(values.shape[:2]):
            file = f"{group}-{subject}-{level}"
            design.append(
                {"file": file, "subject": subject, "group": f"g{group}", "condition": f"c{level}"}
            )
            rows += [(file, f"r{r}", 0, "", x) for r, x in enumerate(values[subject, level])]
    regions = {f"r{region}": f"r{region}" for region in range(groups[0].shape[2])}
    return study(design, table=windows(rows), regions=regions, **choices)


_SEPARATE = {"compare": "group", "paired": False}
NULL_DESIGNS = {  # each group's subjects, the conditions, the regions, and the study's arguments
    "paired": ([8], 2, 1, {}),
    "unpaired": ([5, 10], 1, 1, _SEPARATE),
    "repeated conditions": ([8], 4, 1, {}),
    "three groups": ([5, 8, 12], 1, 1, _SEPARATE),
    "conditions by regions": ([6], 2, 3, {}),
    "groups by regions": ([8, 9], 1, 3, _SEPARATE),
    "groups by conditions": ([6, 9], 3, 1, {"groups": "group"}),
}


def null_study(name, seed):
    """Spreads differ between cells, and are widest in the smallest group. Means do not differ."""
    sizes, conditions, regions, choices = NULL_DESIGNS[name]
    random = np.random.default_rng(seed)
    spreads = np.geomspace(1, 3, conditions * regions).reshape(conditions, regions)
    groups = [
        10
        + width * (random.normal(size=(n, 1, 1)) + random.normal(0, spreads, (n, *spreads.shape)))
        for n, width in zip(sizes, np.linspace(2, 1, len(sizes)), strict=True)
    ]
    return of_groups(groups, **choices)
