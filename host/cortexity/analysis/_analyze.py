"""Runs measures over recordings, to a table in memory or in a file."""

import contextlib
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from cortexity.analysis import _table_files as _formats
from cortexity.analysis._inputs import Input, Reading, gather, is_epochs, listed
from cortexity.analysis._measuring import try_out
from cortexity.analysis._recipe import Recipe, make_recipe
from cortexity.analysis._run import Observer, Run
from cortexity.analysis._store import open_store
from cortexity.analysis._table import Table
from cortexity.analysis._workers import open_workers
from cortexity.base._channels import Choice
from cortexity.base._checks import check_range
from cortexity.base._telling import telling
from cortexity.base._writing import check_can_write
from cortexity.files._source import ReadOptions

# Options that fail at a low rate and at a high one are at fault themselves, whatever the file.
_TRIAL_RATES = (256.0, 1.0, 8192.0)


def check_recipe(recipe: Recipe, rate: float | None) -> None:
    if rate is not None:
        check_range("the rate", rate, 1e-6, 1e9, "Hz")
    errors = []
    for trial in (rate, *_TRIAL_RATES) if rate else _TRIAL_RATES:
        try:
            return try_out(recipe, trial)
        except ValueError as error:
            errors.append(error)
    raise errors[0]


def unfinished(output: Path) -> Path:
    return output.with_name(f"{output.name}.unfinished")


@dataclass(frozen=True, kw_only=True)
class Analysis:
    inputs: list[Input]
    recipe: Recipe
    reading: Reading
    workers: int = -1
    scheduler: str | None = None
    time_of_day: bool = False

    @contextlib.contextmanager
    def running(self, observer: Observer, journal: Path | None = None) -> Iterator[Run]:
        check_recipe(self.recipe, self.reading.resample or self.reading.rate)
        with (
            open_store(journal) as store,
            open_workers(self.workers, self.scheduler, observer.tell) as workers,
        ):
            if store.resumed:
                observer.tell(f"resuming from {journal}, where files and parameters are unchanged")
            yield Run(
                self.inputs, self.recipe, self.reading, store, workers, observer, self.time_of_day
            )

    @contextlib.contextmanager
    def resumable_table(self, observer: Observer, output: Path) -> Iterator[Table]:
        """The results stay beside `output` unless the block ends well."""
        with self.running(observer, unfinished(output)) as run:
            yield Table(_formats.joined(list(run.pieces())), run.parameters())

    def table(self, observer: Observer) -> tuple[Table, Run]:
        with self.running(observer) as run:
            return Table(_formats.joined(list(run.pieces())), run.parameters()), run

    def save(self, observer: Observer, output: Path, overwrite: bool) -> Run:
        """In flat memory. Called again after it was stopped, it goes on from there."""
        _formats.check_apart(output, (given.path for given in self.inputs))
        _formats.check_target(output, overwrite)
        # A run that was killed at the very end has left its parameters there.
        if not (unfinished(output).exists() and _formats.read_notes(output)):
            check_can_write(_formats.beside(output), overwrite)
        with self.running(observer, unfinished(output)) as run:
            _formats.write(output, run.pieces(), run.parameters, overwrite, tag="writing")
        return run


def warn_of_failures(failures: list[dict[str, str]]) -> None:
    for failure in failures:
        warnings.warn(f"skipped {failure['error']}", stacklevel=3)


@telling
def analyze(
    sources: Any,
    *,
    measures: str | Iterable[str] | None = None,
    preset: str | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    window: int | str | None = None,
    hop: int | str | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    notch: float | None = None,
    artefact_uv: float | None = None,
    clip_tolerance: float | None = None,
    clean: bool | None = None,
    reject: bool | None = None,
    smooth: int | Sequence[int] | None = None,
    seed: int = 0,
    rate: float | None = None,
    channels: Choice = None,
    variable: str | None = None,
    workers: int = -1,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    time_of_day: bool = False,
    **read_options: Unpack[ReadOptions],
) -> Table:
    """Cuts recordings into windows, and measures each.

    Wherever an argument is None, the preset chooses. A file that fails is skipped with a warning,
    unless all do.

    Parameters
    ----------
    sources : path, Recording, MNE Raw or Epochs, or a list of them
        A path may be that of a folder.
    measures : str or iterable of str, optional
        Such as "lz,dfa". With no preset, the default is LZ and Higuchi.
    preset : str, optional
        A paper whose windows, filters and options are used, such as "gao2011".
    options : dict, optional
        The measures' own, as in ``{"higuchi": {"kmax": 16}}``.
    window, hop : int or str, optional
        A window's length, and the step to the next: in samples, or with a unit as in "8s".
    highpass, lowpass, notch : float, optional
        The filters, in Hz. 0 leaves one out.
    artefact_uv : float, optional
        A window with a filtered sample beyond this, in µV, is flagged. 0 turns that off.
    clip_tolerance : float, optional
        The share of a window that may clip before it is flagged.
    clean : bool, optional
        Whether each window goes through `wavelet_clean`.
    reject : bool, optional
        Whether windows that `rejected` finds unfit are left blank.
    smooth : int or sequence of int, optional
        Adds moving averages over so many windows.
    seed : int
        Starts the surrogates' random numbers.
    rate, channels, variable, **read_options
        As for `read`.
    workers : int
        How many threads share the windows; -1 uses every core.
    scheduler : str, optional
        The address of a Dask cluster to run on.
    output : path, optional
        A .csv or .parquet to save the table in. A run that was stopped then resumes.
    overwrite : bool
        Whether that file is replaced if it exists.
    time_of_day : bool
        Whether a column `time` is added, for files that state their start.

    Returns
    -------
    Table
        A row for each file, channel and window, with the columns file, channel, start_s, flags and
        the measures. Its `notices` tell what was left out or changed.

    Examples
    --------
    >>> from cortexity import Recording
    >>> ramp = Recording(data=[range(3000)], rate=250, channels=["Cz"])
    >>> analyze(ramp, measures="higuchi", highpass=0, lowpass=0, artefact_uv=0)
    file       channel  start_s  flags  higuchi
    recording  Cz             0               1
    recording  Cz             4               1
    """
    framing: dict[str, Any] = {
        "window": window,
        "hop": hop,
        "highpass": highpass,
        "lowpass": lowpass,
        "notch": notch,
        "artefact_uv": artefact_uv,
        "clip_tolerance": clip_tolerance,
    }
    things = listed(sources)
    if things and all(map(is_epochs, things)):
        # An epoch is too short for a filter to settle in.
        whole = {"window": len(things[0].times), "highpass": 0, "lowpass": 0, "notch": 0}
        framing |= {name: value for name, value in whole.items() if framing[name] is None}
        framing["hop"] = framing["window"] if hop is None else hop
    recipe = make_recipe(
        preset=preset,
        measures=measures,
        options=options,
        clean=clean,
        reject=reject,
        smooth=smooth,
        seed=seed,
        **framing,
    )
    reading = Reading(rate=rate, channels=channels, variable=variable, **read_options)
    job = Analysis(
        inputs=gather(things, reading, Observer().tell),
        recipe=recipe,
        reading=reading,
        workers=workers,
        scheduler=scheduler,
        time_of_day=time_of_day,
    )
    if output is None:
        table, run = job.table(Observer())
    else:
        run = job.save(Observer(), Path(output), overwrite)
        table = Table.load(output)
    warn_of_failures(run.failures)
    return table
