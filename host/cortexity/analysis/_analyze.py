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
class Job:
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
    """A row for each file, channel and window: file, channel, start_s, flags, and the measures.

    `sources` is a path of a file or folder, a `Recording`, an MNE Raw or Epochs, or a list of them.
    None leaves a choice to the preset. `window` and `hop` are samples, or seconds as in "8s". A
    filter at 0 Hz is left out. `options` is as in {"higuchi": {"kmax": 16}}. With `output` the
    table is also saved, and a run that was stopped resumes. `time_of_day` adds a column `time`.
    `rate`, `channels`, `variable`, `kinds`, `unit` and `resample` are as for `read`.

    A file that fails is skipped with a warning, unless all do. The table's `notices` tell what
    else was left out or changed.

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
    job = Job(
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
