"""How far a device's values are from numpy's."""

import os

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from cortexity.measures.on_device import _higuchi, _lz
from cortexity.plots import _style, _text
from cortexity.plots._time import time_axis
from cortexity.proof._errors import ProofErrors, prove
from cortexity.reference._arguments import Floats

_MEASURES = {"lz": ("LZ", _lz.TOLERANCE), "higuchi": ("Higuchi", _higuchi.TOLERANCE)}
_ERROR = "|device \N{MINUS SIGN} numpy|"
_LEAST = 1e-7  # below which an axis of errors is linear, so that it has room for 0


def proof_errors(path: str | os.PathLike[str]) -> ProofErrors:
    """Proves a recording as `cortexity verify` does, and keeps each window's error.

    Parameters
    ----------
    path : path
        A .cxr file.

    Returns
    -------
    ProofErrors
        For `device_error` and `chain_error` to draw.
    """
    return prove(path)


def _check(errors: dict[str, Floats]) -> None:
    if not errors:
        raise ValueError("no window with an LZ or Higuchi value could be proved")


def device_error(errors: ProofErrors, *, ax: Axes | None = None) -> Axes:
    """Draws each window's error on the device's own filtered integers, under the proof's limits.

    Parameters
    ----------
    errors : ProofErrors
        What `proof_errors` gives.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    _check(errors.exact)
    ax, top = _style.axes(ax), 0.0
    entries: list[tuple[Artist, str]] = []
    for (name, own), (colour, marker) in zip(errors.exact.items(), _style.looks(), strict=False):
        title, limit = _MEASURES[name]
        [dots] = ax.plot(errors.times, own, marker, color=colour, mew=0, alpha=0.7)
        dots.set(markersize=2.5 if len(own) < 500 else 1.2, rasterized=len(own) > _style.MANY)
        line = ax.axhline(limit, color=colour, lw=0.8, ls="--" if name == "lz" else "-.")
        entries += [(dots, title), (line, f"{title} limit")]
        top = max(top, limit, np.nanmax(own))
    ax.set_yscale("symlog", linthresh=_LEAST, linscale=0.5)
    ax.set_ylim(-_LEAST / 5, 3 * top)
    time_axis(ax, 0, errors.times.max() + errors.report.window / errors.report.rate / 2)
    _text.label(ax, y=_ERROR)
    _text.legend(ax, entries)
    return ax


def chain_error(errors: ProofErrors, *, ax: Axes | None = None) -> Axes:
    """Draws the share of windows within each error of a float64 pipeline from the raw counts.

    Parameters
    ----------
    errors : ProofErrors
        What `proof_errors` gives.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    _check(errors.chain)
    ax = _style.axes(ax)
    entries: list[tuple[Artist, str]] = []
    known = {name: own[np.isfinite(own)] for name, own in errors.chain.items()}
    for (name, own), colour in zip(known.items(), _style.COLOURS, strict=False):
        shares = np.linspace(0, 100, len(own) + 1)
        look = "-" if name == "lz" else "--"
        [line] = ax.step(
            np.append(0, np.sort(own)), shares, look, where="post", color=colour, lw=1.1
        )
        entries.append((line, f"{_MEASURES[name][0]}, median {np.median(own):.1e}"))
    ax.set_xscale("symlog", linthresh=_LEAST, linscale=1)
    ax.set(xlim=(0, 2 * max(_LEAST, *map(np.max, known.values()))), ylim=(0, 102))
    _text.label(ax, "|device \N{MINUS SIGN} float64 pipeline|", "Windows within it (%)")
    _text.legend(ax, entries)
    return ax
