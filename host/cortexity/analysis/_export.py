"""Writes what a .cxr holds in a form that other programs read."""

import os
from pathlib import Path

from cortexity.analysis import _table_files
from cortexity.analysis._device_values import DeviceValues
from cortexity.base._writing import check_can_write
from cortexity.files._export import export_events, export_samples
from cortexity.files._read import replay

_ENDINGS = (".edf", ".bdf", ".csv", ".tsv")
_TABLES = (".csv", ".parquet")


def export(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    windows: bool = False,
) -> list[str]:
    """Writes a .cxr as EDF+, BDF+ or CSV, by the target's ending.

    Parameters
    ----------
    source : path
        A recording made by `record` or `--record`.
    target : path
        One that ends in .tsv gets the annotations alone, as BIDS events.
    overwrite : bool
        Whether the target may be replaced.
    windows : bool
        Writes the device's own values in place of the samples, to a .csv or .parquet, as `analyze`
        lays them out. It is implied where the recording has no samples.

    Returns
    -------
    list of str
        Notices of anything that was lost or changed.
    """
    source, target = Path(source), Path(target)
    ending = target.suffix.lower()
    if (recording := replay(source)) is None:
        raise ValueError(f"{source} is not a .cxr recording")
    if windows or (ending in _TABLES and not recording.stream._config.sends_samples):
        _table_files.check_target(target, overwrite)
        values = DeviceValues(recording, source)
        _table_files.write(target, values.pieces(), values.parameters, overwrite)
        return values.notices
    if ending not in _ENDINGS:
        raise ValueError(f"{target} must end in one of: {', '.join(_ENDINGS)}")
    check_can_write(target, overwrite)
    return (export_events if ending == ".tsv" else export_samples)(source, target)
