"""The tables of programs that are known by their headings, their titles or their shape."""

import json
import re
from datetime import datetime
from typing import Any

import numpy as np

from cortexity.base._channels import Channel
from cortexity.files._kinds import names_the_brain
from cortexity.files._units import MICROVOLT
from cortexity.files.tabular._counter import learn_counter
from cortexity.files.tabular._layout import (
    Head,
    Layout,
    general_layout,
    label_and_unit,
    layout_notices,
    unix_unit,
)

_MUSE_PACKET = 12
# BrainFlow names neither columns nor board. For each width, the EEG that all such boards have.
_BRAINFLOW_EEG = {
    **{4: 1, 6: 2, 7: 4, 8: 4, 11: 4, 12: 4, 13: 8, 14: 8, 15: 4, 19: 8, 22: 8, 24: 8, 25: 4},
    **{27: 23, 29: 16, 32: 16, 34: 24, 35: 32, 36: 32, 38: 32, 62: 32, 70: 64, 94: 64, 131: 128},
}
_BRAINFLOW_SHARED = (11, 12, 22, 25)  # some boards of these widths have more
_UNICORN, _GALEA, _CYTON, _DAISY = 19, 29, 24, 32
_PLUX_UNITS = {"EEG": "uV", "ECG": "mV", "EMG": "mV", "EOG": "mV"}  # once it has converted them


def _named(head: Head, pattern: str) -> dict[int, tuple[str, str]]:
    """The columns of microvolts whose names match, labelled with the pattern's group."""
    matches = (re.fullmatch(pattern, name, re.IGNORECASE) for name in head.names)
    return {column: (match[1], MICROVOLT) for column, match in enumerate(matches) if match}


def _openbci(head: Head, layout: Layout, notices: list[str]) -> str | None:
    names = [name.casefold() for name in head.names]
    if exg := _named(head, r"(EXG[ _]Channel[ _]\d+)"):
        layout.signals = exg
        if "timestamp" in names[:-1] and names[after := names.index("timestamp") + 1] == "other":
            layout.markers.append(after)  # version 5 has no name for it
    elif "openbci raw" in head.title.casefold() and not any(names):
        # Before version 5: an index, the channels, then accelerations and perhaps times.
        columns = [column for column in layout.signals if column]
        stated = re.search(r"number of channels\W+(\d+)", head.title, re.IGNORECASE)
        usual = next((count for count in (16, 8, 4) if count <= len(columns)), len(columns))
        count = int(stated[1]) if stated else usual
        layout.signals = {c: (f"EXG Channel {c - 1}", MICROVOLT) for c in columns[:count]}
        layout.counter = None if layout.time == 0 else 0
    else:
        return None
    return "OpenBCI"


def _muse(head: Head, layout: Layout, notices: list[str]) -> str | None:
    if raw := _named(head, r"RAW[ _](TP9|AF7|AF8|TP10|FP1|FP2)"):
        layout.signals, layout.event_rows, layout.packet = raw, True, _MUSE_PACKET
        return "Mind Monitor"
    sites = _named(head, "(TP9|AF7|AF8|TP10)")
    if "timestamps" not in map(str.casefold, head.names) or len(sites) != 4:
        return None
    layout.signals, layout.packet, layout.seconds_per_unit = sites, _MUSE_PACKET, 1.0
    return "muse-lsl"


def _emotiv(head: Head, layout: Layout, notices: list[str]) -> str | None:
    """EmotivPRO has a heading, and the older TestBench lists its columns in the title."""
    listed = re.search(r"labels: *(counter interpolated[\w ]*)", head.title, re.IGNORECASE)
    given = listed[1].split()[: len(head.names)] if listed else head.names
    names = [name.casefold().removeprefix("eeg.") for name in given]
    stated = re.search(r"sampling(?: rate)?: *(eeg_)?(\d+)", head.title, re.IGNORECASE)
    if not ({"counter", "interpolated"} <= set(names) or (stated and stated[1])):
        return None
    head.names[: len(given)] = given
    sites = (
        c
        for c, name in enumerate(names)
        if name.isalnum() and (names_the_brain(name) or name == "iz")
    )
    layout.signals = {column: (given[column], MICROVOLT) for column in sites}
    layout.counter, layout.made_up = (
        names.index(name) if name in names else None for name in ("counter", "interpolated")
    )
    marked = [c for c, name in enumerate(names) if re.fullmatch("marker(valueint|hardware)?", name)]
    layout.markers = marked if layout.made_up is None else [*marked, layout.made_up]
    if listed:
        layout.time = None
    if stated:
        layout.rate = float(stated[2])
    return "Emotiv"


def _opensignals(head: Head, layout: Layout, notices: list[str]) -> str | None:
    """BITalino and biosignalsplux. A line of JSON describes each device's columns."""
    if not re.search("opensignals text file|# *endofheader", head.title, re.IGNORECASE):
        return None
    text = head.title[head.title.find("{") :]
    if text.startswith('{""'):  # as a spreadsheet saves it again
        text = text.replace('""', '"')
    layout.signals, layout.markers, layout.time, first = {}, [], None, 0
    try:
        header = json.JSONDecoder().raw_decode(text)[0]
        devices = [_old_device(header)] if "ColumnLabels" in header else header.values()
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            names, is_converted = device["column"], device.get("convertedValues")
            if first + len(names) > len(head.names):
                raise ValueError(f"it lists more than the {len(head.names)} columns")
            head.names[first : first + len(names)] = names
            # The analogue inputs come last, and the resolutions may be given for them alone.
            count = len(device["label"] if "label" in device else device["sensor"])
            sensors = device.get("sensor") or [""] * count
            for back in range(-count, 0):
                column, sensor = first + len(names) + back, sensors[back].upper()
                unit = _PLUX_UNITS.get(sensor[:3], "") if is_converted else "counts"
                layout.signals[column] = names[back], unit
                layout.types[column] = (
                    sensor if sensor[:3] in ("RAW", "CUS", *_PLUX_UNITS) else "aux"
                )
                if not is_converted and "resolution" in device:
                    highest = 2 ** min(int(device["resolution"][back]), 23) - 1
                    layout.stored_as[column] = Channel(label=names[back], low=0, high=highest)
            if not first:
                layout.rate = float(device["sampling rate"])
                layout.counter = names.index("nSeq") if "nSeq" in names else None
                layout.start = _plux_start(f"{device.get('date')} {device.get('time')}")
            first += len(names)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(f"has an OpenSignals header that is damaged: {error}") from error
    return "OpenSignals"


def _old_device(header: dict[str, Any]) -> dict[str, Any]:
    """OpenSignals had other words before 2016, and named each column after its sensor."""
    count = len(header["SampledChannels"])
    names = ["nSeq", *header["ColumnLabels"][1:]]
    date, _, time = header.get("StartDateTime", "").partition(" ")
    return {
        "column": names,
        "sensor": [name if name[:3] in _PLUX_UNITS else "RAW" for name in names[-count:]],
        "sampling rate": header["SamplingFrequency"],
        "date": date,
        "time": f"{time.partition('.')[0]}.0",
    }


def _plux_start(text: str) -> datetime | None:
    """Its milliseconds have no zeros in front."""
    try:
        year, month, day, hour, minute, second, milli = map(int, re.findall(r"\d+", text))
        return datetime(year, month, day, hour, minute, second, 1000 * milli)
    except ValueError:
        return None


def _brainflow(head: Head, layout: Layout, notices: list[str]) -> str | None:
    """A counter, the channels, whatever else the board has, the time and a marker."""
    if not all(re.fullmatch(r"(ch\d+)?", name) for name in head.names):
        return None
    # pandas may have numbered the rows, a spreadsheet added empty columns, or the GUI a date.
    first = int(any(head.names) and not head.names[0])
    end = len(head.names) - (len(head.names) - 1 in head.clocks)
    while end - first > 2 and np.isnan(head.values[end - 1]).all():
        if end - first in _BRAINFLOW_EEG and unix_unit(head.values[end - 2]):
            break
        end -= 1
    width, markers = end - first, [end - 1]
    if width + 1 in (_CYTON, _DAISY) and learn_counter(head.values[first]):
        width, markers = width + 1, []  # before version 4 there was no marker
    time = first + width - 2
    if width not in _BRAINFLOW_EEG or unix_unit(head.values[time]) != 1:
        return None
    if head.text - {end} or (markers and np.mean(np.nan_to_num(head.values[end - 1]) == 0) < 0.5):
        return None
    eeg, count = first + {_UNICORN: 0, _GALEA: 9}.get(width, 1), _BRAINFLOW_EEG[width]
    layout.signals = {eeg + n: (f"EEG {n + 1}", MICROVOLT) for n in range(count)}
    layout.counter, layout.markers = first + (15 if width == _UNICORN else 0), markers
    layout.time, layout.seconds_per_unit = time, 1.0
    if width in _BRAINFLOW_SHARED:
        notices.append(
            f"BrainFlow's boards with {width} columns have {count} channels of EEG or more; "
            "to read more, add a first line that names the columns"
        )
    return "BrainFlow"


def _ours(head: Head, layout: Layout) -> None:
    first, last = head.names[0].casefold(), head.names[-1].casefold()
    if first == "time (s)" and re.fullmatch(r"annotation( \(synthetic eeg\))?", last):
        end = len(head.names) - 1
        layout.exported, layout.synthetic = True, "synthetic" in last
        layout.signals = {c: label_and_unit(head.names[c], c) for c in range(1, end)}
        layout.counter, layout.time, layout.markers = None, 0, [end]


def find_layout(head: Head, notices: list[str]) -> Layout:
    """Each program's function corrects the general layout and gives its name, if it fits."""
    layout = general_layout(head)
    programs = (_opensignals, _openbci, _muse, _emotiv, _brainflow)
    layout.program = next(filter(None, (fit(head, layout, notices) for fit in programs)), "")
    if not layout.program:
        _ours(head, layout)
    if not layout.signals:
        raise ValueError("has no column that is a signal")
    notices += layout_notices(head, layout)
    return layout
