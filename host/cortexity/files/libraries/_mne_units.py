"""BrainVision and GDF, in the units that their headers state.

MNE knows few spellings of a unit. It takes any other for volts, or for no EEG at all.
"""

import dataclasses
import re
from pathlib import Path
from typing import Any

import numpy as np

from cortexity.base._channels import Channel
from cortexity.files._kinds import EEG, OTHER
from cortexity.files._mne import open_raw
from cortexity.files._rates import Offered, at_one_rate
from cortexity.files._source import Reading, Source, chosen
from cortexity.files._units import MICROVOLT, decoded, microvolts_per

_CHANNEL_LINE = re.compile(r"^Ch(\d+)=[^,\n]*,[^,\n]*(?:,[^,\n]*(?:,([^,\n]*))?)?", re.M | re.I)
_GDF_VOLTAGES = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
# Where these begin in the header of GDF's channels, in bytes for each channel that it has.
_GDF_UNITS, _GDF_UNIT_CODES, _GDF_SAMPLES = 96, 102, 216


def _restated(raw: Any, units: list[str], factors: list[float]) -> Source:
    """MNE has multiplied each channel by its factor, and takes the result for volts."""
    source = open_raw(raw)
    rows = list(map(raw.ch_names.index, source.channels))
    pairs = zip(rows, source.units, strict=True)
    scales = np.array([[factors[row] * (1e6 if unit else 1)] for row, unit in pairs])
    own = [units[row] for row in rows]
    has_voltages = any(map(microvolts_per, own))
    return dataclasses.replace(
        source,
        units=own,
        kinds=[
            OTHER if kind == EEG and has_voltages and not microvolts_per(unit) else kind
            for unit, kind in zip(own, source.kinds, strict=True)
        ],
        pieces=lambda: ((start, block / scales) for start, block in source.pieces()),
    )


def open_brainvision(path: Path) -> Source:
    import mne

    raw = mne.io.read_raw_brainvision(path, misc=[], verbose="error")
    described = re.split(r"(?i)\[channel infos\]", decoded(path.read_bytes()))[-1].split("\n[")[0]
    stated = {int(number): unit.strip() for number, unit in _CHANNEL_LINE.findall(described)}
    units = [stated.get(number) or MICROVOLT for number in range(1, len(raw.ch_names) + 1)]
    source = _restated(raw, units, [channel["range"] for channel in raw.info["chs"]])
    if raw.orig_format != "short":
        return source
    steps = {channel["ch_name"]: float(channel["cal"]) for channel in raw.info["chs"]}
    # Recorders clip at either -32768 or -32767.
    forms = (Channel(label=c, scale=steps[c], low=-32767, high=32767) for c in source.channels)
    return dataclasses.replace(source, stored_as=tuple(forms))


def open_gdf(path: Path, reading: Reading) -> Source:
    import mne

    raw = mne.io.read_raw_gdf(path, verbose="error")
    count = len(raw.ch_names)
    with path.open("rb") as file:
        is_first_version, header = file.read(256).startswith(b"GDF 1"), file.read(256 * count)
    if is_first_version:
        texts = np.frombuffer(header, "S8", count, _GDF_UNITS * count)
        units = [decoded(text).strip(" \0") for text in texts]
    else:
        texts = np.frombuffer(header, "S6", count, _GDF_UNITS * count)
        codes = np.frombuffer(header, "<u2", count, _GDF_UNIT_CODES * count).tolist()
        units = [
            _GDF_VOLTAGES.get(code, decoded(text).strip(" \0"))
            for code, text in zip(codes, texts, strict=True)
        ]
    source = _restated(raw, units, list(raw._raw_extras[0]["units"]))

    # MNE brings every channel up to the fastest one's rate.
    samples = np.frombuffer(header, "<u4", count, _GDF_SAMPLES * count)
    own = samples[list(map(raw.ch_names.index, source.channels))]
    rates = (source.rate * own / own.max()).tolist()
    offered = list(map(Offered, source.channels, source.units, rates))
    rows = at_one_rate(offered, reading, source.notices)
    if own[rows[0]] != own.max():
        raise ValueError(
            f"it reads only the fastest channels of a GDF, at {source.rate:g} Hz, and "
            f"{source.channels[rows[0]]} is at {rates[rows[0]]:g} Hz; convert the file to EDF"
        )
    return chosen(source, [row + 1 for row in rows])
