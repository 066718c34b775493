"""What counts as a break. Additions do not."""

import pytest

from release.surface import NO_DEFAULT

BY_PLACE = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_calls(old, new):
    """Why a call that fitted the old parameters would fail, or would mean something else."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    takes_any_name = any(kind == "VAR_KEYWORD" for _, kind, _ in new)
    for place, (name, kind, default) in enumerate(old):
        if name.startswith("_") or kind == "VAR_KEYWORD":
            continue
        if name not in now:
            if not (takes_any_name and kind == "KEYWORD_ONLY"):
                yield f"{name} is gone"
        elif kind in BY_PLACE and now[name][:2] not in [(place, kind), (place, BY_PLACE[1])]:
            yield f"{name} has moved"
        elif default != NO_DEFAULT and now[name][2] not in (default, "None"):
            yield f"the default of {name} was {default}, and is {now[name][2]}"
    for name, kind, default in new:
        if default == NO_DEFAULT and "VAR" not in kind and name not in [p[0] for p in old]:
            yield f"{name} is new, and has no default"


def differences(old, new, place="", *, numbers=True, texts=True, tolerance=1e-9):
    """Where `new` lacks a part of `old`, or has another value.

    The tolerance allows for another processor's logarithm.
    """

    def within(part, key):
        options = {"numbers": numbers, "texts": texts, "tolerance": tolerance}
        return differences(part, new[key], f"{place}/{key}", **options)

    if isinstance(old, dict) and isinstance(new, dict):
        for key, part in old.items():
            yield from within(part, key) if key in new else [f"{place}/{key} is gone"]
    elif isinstance(old, list) and isinstance(new, list):
        is_prose = not texts and all(isinstance(part, str) for part in old)
        if numbers and not is_prose and len(old) != len(new):
            yield f"{place} had {len(old)} entries, and has {len(new)}"
        for index, part in enumerate(old[: len(new)]):
            yield from within(part, index)
    elif isinstance(old, int | float) and numbers:
        if new != pytest.approx(old, rel=tolerance, abs=tolerance / 1000, nan_ok=True):
            yield f"{place} was {old}, and is {new}"
    elif (texts or isinstance(old, dict | list)) and new != old:
        yield f"{place} was {old!r}, and is {new!r}"
