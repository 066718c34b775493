"""Each measure beside a library that has it, called in the fastest way that was found."""

import importlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import cortexity
from cortexity.bench._eeg import SAMPLES, Eeg
from cortexity.reference._spectra import GAO_BANDS, SPASIC_BANDS, WANG_BANDS

Function = Callable[[Any], Any]

PACKAGES = {
    "antropy": ["antropy>=0.2.3"],
    "complexeva": ["complexeva>=0.2.3", "numba", "scipy"],
    "mne": ["mne"],
    "lzcomplexity": ["lzcomplexity>=2"],
    "nolds": ["nolds==0.6.2", "setuptools<80"],
    "scipy": ["scipy"],
    "pandas": ["pandas"],
    "elephant": ["elephant"],
}
LONG = 10**6

_RATE = 250.0  # it only places the bands
_CONTACTS = 16


@cache
def peer(name: str) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # nolds imports pkg_resources
        return importlib.import_module(name)


@dataclass(frozen=True)
class Contest:
    """`ours` and `theirs` take a row of `x`, and ours all of them at once too.

    `answers` gives two results for a row that must agree, where those of the calls cannot.
    """

    work: str
    peer: str
    beside: str
    at_least: float
    x: NDArray[Any]
    ours: Function
    theirs: Function
    their_form: Function = np.asarray
    theirs_takes_batches: bool = False
    answers: Callable[[Any], tuple[Any, Any]] | None = None
    each_alone: bool = False


def _spread(rows: NDArray[Any], most: int) -> NDArray[Any]:
    return np.ascontiguousarray(rows[:: -(-len(rows) // most)])


def _after_median(count: Function, x: NDArray[Any]) -> Any:
    bits = x >= np.median(x, axis=-1, keepdims=True)
    return count(bits) if bits.ndim == 1 else [count(row) for row in bits]


def _antropy_lz(bits: NDArray[np.bool_]) -> Any:
    return peer("antropy").lziv_complexity(bits, normalize=True)


def _lzcomplexity_lz(bits: NDArray[np.bool_]) -> Any:
    return peer("lzcomplexity").h(bits.tobytes())


def _complexeva_lz(x: NDArray[Any]) -> Any:
    return peer("complexeva.sequence").lempel_ziv(x) * np.log2(len(x)) / len(x)


def _lempel_ziv(eeg: Eeg) -> list[Contest]:
    # lzcomplexity and complexeva leave out an unfinished last phrase.
    unfinished = partial(cortexity.lempel_ziv, last_phrase=False)
    after_median = [
        Contest(
            f"`lempel_ziv`, {x.dtype}",
            name,
            f"numpy's median and {name}",
            at_least,
            x,
            ours,
            partial(_after_median, count),
            theirs_takes_batches=True,
        )
        for x, name, at_least, ours, count in (
            (eeg.counts, "antropy", 150, cortexity.lempel_ziv, _antropy_lz),
            (eeg.counts, "lzcomplexity", 20, unfinished, _lzcomplexity_lz),
            (eeg.floats, "antropy", 35, cortexity.lempel_ziv, _antropy_lz),
        )
    ]
    ties_low, work = partial(unfinished, ties="low"), "`lempel_ziv`, float64"
    return [
        *after_median,
        Contest(work, "complexeva", "complexeva", 35, eeg.floats, ties_low, _complexeva_lz),
    ]


def _antropy(eeg: Eeg) -> list[Contest]:
    def contest(
        work: str, at_least: float, x: NDArray[Any], ours: Function, name: str, **options: Any
    ) -> Contest:
        def theirs(window: NDArray[Any]) -> Any:
            return getattr(peer("antropy"), name)(window, **options)

        is_ordinal = name == "perm_entropy"
        is_vectorised = is_ordinal and options["order"] == 3
        dtype: type = np.float64
        if is_ordinal:
            dtype = np.int16 if is_vectorised else np.int32
        form = partial(np.asarray, dtype=dtype)
        return Contest(work, "antropy", "antropy", at_least, x, ours, theirs, form, is_vectorised)

    counts, floats, higuchi = eeg.counts, eeg.floats, cortexity.higuchi
    return [
        contest("`higuchi`, int16", 15, counts, higuchi, "higuchi_fd", kmax=8),
        contest("`higuchi`, float64", 8, floats, higuchi, "higuchi_fd", kmax=8),
        *(
            contest(
                f"`permutation_entropy`, order {order}, delay {delay}",
                at_least,
                counts,
                partial(cortexity.permutation_entropy, order=order, delay=delay),
                "perm_entropy",
                order=order,
                delay=delay,
                normalize=True,
            )
            for order, delay, at_least in ((6, 3, 8), (3, 1, 8))
        ),
        contest(
            "`sample_entropy`", 8, _spread(floats, 25), cortexity.sample_entropy, "sample_entropy"
        ),
        contest("`dfa`", 25, floats, cortexity.dfa, "detrended_fluctuation"),
    ]


def _correlation_sums(x: NDArray[Any]) -> tuple[Any, Any]:
    """The two choose different radii for their slopes, so their sums are compared."""
    curve, nolds = cortexity.correlation_curve(x, dim=5, theiler=0), peer("nolds")
    norm = nolds.measures.rowwise_chebyshev
    _, (_, log_sums, _) = nolds.corr_dim(
        x, 5, rvals=curve.radii, dist=norm, fit="poly", debug_data=True
    )
    return curve.sums, np.exp(log_sums) - 1 / (len(x) - 5)  # nolds pairs each point with itself


def _correlation_dimension(eeg: Eeg) -> Contest:
    return Contest(
        "`correlation_dimension`, dim 5",
        "nolds",
        "nolds",
        30,
        _spread(eeg.floats, 3),
        partial(cortexity.correlation_dimension, dim=5),
        lambda x: peer("nolds").corr_dim(x, 5, fit="poly"),
        answers=_correlation_sums,
    )


def _long_counts() -> list[Contest]:
    random = np.random.default_rng(0)
    shorter, longer = b"\0", b"\0\1"
    while len(longer) < LONG:
        shorter, longer = longer, longer + shorter
    sequences: dict[str, NDArray[Any]] = {
        "random": random.integers(0, 2, LONG),
        "periodic": np.resize(random.integers(0, 2, 37), LONG),
        "Fibonacci": np.frombuffer(longer, np.uint8, LONG),
        "sparse": random.random(LONG) < 0.01,
    }
    return [
        Contest(
            f"`lz_count`, a million {kind} bits",
            "lzcomplexity",
            "lzcomplexity",
            1.5,
            bits.astype(np.uint8)[np.newaxis],
            partial(cortexity.lz_count, last_phrase=False),
            lambda text: peer("lzcomplexity").factorization(text)[0],
            their_form=bytes,
            each_alone=True,
        )
        for kind, bits in sequences.items()
    ]


def _scipy_bands(
    bands: Any, total: tuple[float, float] | None, root: bool, x: NDArray[Any]
) -> dict[str, Any]:
    hertz, power = peer("scipy.signal").periodogram(x, _RATE)
    power = np.sqrt(power) if root else power

    def within(band: tuple[float, float]) -> Any:
        return power[..., slice(*np.searchsorted(hertz, band, side="right"))].sum(axis=-1)

    whole = within(total) if total else SAMPLES / _RATE
    return {name: within(band) / whole for name, band in bands.items()}


def _scipy_exponent(x: NDArray[Any]) -> Any:
    hertz, power = peer("scipy.signal").periodogram(x, _RATE, "hann")
    within = (hertz > 2) & (hertz <= 70)
    return -np.polyfit(np.log(hertz[within]), np.log(power[..., within]).T, 1)[0]


def _scipy(eeg: Eeg) -> list[Contest]:
    def contest(ours: Any, beside: str, theirs: Function, **options: Any) -> Contest:
        work, bound = f"`{ours.__name__}`", partial(ours, **options)
        return Contest(work, "scipy", beside, 1, eeg.floats, bound, theirs, np.asarray, True)

    periodogram = "scipy's periodogram"
    return [
        contest(
            cortexity.moments,
            "scipy's describe",
            lambda x: peer("scipy.stats").describe(x, axis=-1, ddof=0)[2:],
        ),
        *(
            contest(ours, periodogram, partial(_scipy_bands, *how), rate=_RATE)
            for ours, *how in (
                (cortexity.band_amplitudes, SPASIC_BANDS, (0.1, 50), True),
                (cortexity.band_energies, GAO_BANDS, (0, 40), False),
                (cortexity.band_powers, WANG_BANDS, None, False),
            )
        ),
        contest(cortexity.spectral_exponent, periodogram, _scipy_exponent, rate=_RATE),
        contest(
            cortexity.spectrogram,
            "scipy",
            lambda x: peer("scipy.signal").spectrogram(x, _RATE, "hann", 256, 128),
            rate=_RATE,
            window=256,
        ),
    ]


def _pandas_average(x: NDArray[Any]) -> Any:
    table = peer("pandas").Series(x) if x.ndim == 1 else peer("pandas").DataFrame(x.T)
    return table.rolling(10, min_periods=1).mean()


def _elephant_csd(microvolts: NDArray[Any]) -> Any:
    units, icsd = peer("quantities"), peer("elephant.current_source_density_src.icsd")
    depths = np.arange(1, _CONTACTS + 1) * 1e-4 * units.m
    volts, sigma = units.Quantity(microvolts, "V"), units.S / units.m
    # Elephant gives the current through a slab one spacing thick. µV stand in for V until here.
    return icsd.StandardCSD(volts, depths, vaknin_el=False, sigma=sigma).get_csd().magnitude * 1e-5


def contests(eeg: Eeg) -> list[Contest]:
    return [
        *_lempel_ziv(eeg),
        *_antropy(eeg),
        _correlation_dimension(eeg),
        *_long_counts(),
        *_scipy(eeg),
        Contest(
            "`moving_average`",
            "pandas",
            "pandas",
            1,
            eeg.floats,
            cortexity.moving_average,
            _pandas_average,
            theirs_takes_batches=True,
        ),
        Contest(
            f"`csd`, {_CONTACTS} contacts",
            "elephant",
            "Elephant",
            1,
            np.resize(eeg.floats, (1, _CONTACTS, SAMPLES)),
            lambda x: cortexity.csd(x, spacing=100, step=1).density,
            _elephant_csd,
            each_alone=True,
        ),
    ]
