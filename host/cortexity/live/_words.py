"""The sentences that every view shares."""

import math

import numpy as np

from cortexity.base._events import Gap, Marker, Seizure, Trigger, Window
from cortexity.base._printable import printable as printable
from cortexity.base._summaries import counted
from cortexity.link._calibration import Calibration, Check
from cortexity.link._stream import Health, Stream
from cortexity.measures._descriptors import SHOWN
from cortexity.measures.on_device._state import NAME as STATE, named
from cortexity.proof._verdict import Report
from cortexity.proof._verifier import Proof

TITLES = {name: value.short_title or value.title for name, value in SHOWN.items()}
UNITS = {name: value.unit("µV") for name, value in SHOWN.items() if value.power}


def value(number: float, measure: str) -> str:
    if math.isnan(number):
        return "-"
    if abs(number) >= 1000:
        return f"{number:.0f}"
    return f"{number:#.4g}" if measure in UNITS else f"{number:.{SHOWN[measure].decimals}f}"


def against_baseline(stream: Stream, window: Window, measure: str) -> str:
    number, baseline = (
        window.values.get(measure, math.nan),
        stream.baseline(window.channel, measure),
    )
    if measure == STATE:
        return printable(named(np.array([number]), stream.states)[0] or "-")
    share = f" ({number / baseline:4.0%})" if baseline > 0 and not math.isnan(number) else ""
    return value(number, measure) + share


def calibration(found: Calibration) -> list[str]:
    def said(name: str, check: Check) -> str:
        number = "" if check.value is None else f"{check.value:.{7 if name == 'rate_hz' else 4}g}"
        return f"  {name:17}{number:>10}  {check.verdict.replace('fail', 'FAIL')}"

    lines = [f"{found.device}, serial {found.serial}", said("rate_hz", found.rate)]
    for label, checks in found.channels.items():
        lines += [label, *(said(name, check) for name, check in checks.items())]
    return [printable(line) for line in lines]


def title(stream: Stream) -> str:
    signal = "SYNTHETIC EEG, " if stream.synthetic else ""
    further = (
        f"; {', '.join(name for name in names if name in SHOWN)}: window {window}, hop {hop}"
        for window, hop, names in stream.grids[1:]
    )
    return printable(
        f"{stream.identity.name} ({stream.identity.kernels} kernels): {signal}"
        f"{counted(len(stream.channels), 'channel')} at {stream.rate:g} Hz, "
        f"window {stream.window}, hop {stream.hop}{''.join(further)}"
    )


def happening(event: Gap | Marker | Trigger | Seizure, rate: float) -> str:
    if isinstance(event, Gap):
        return f"gap of {event.length} samples ({event.cause})"
    if isinstance(event, Marker):
        return f"marker: {printable(event.text)}"
    if isinstance(event, Trigger):
        return f"trigger {'on' if event.level else 'off'}"
    if event.ongoing:
        return f"seizure alarm, {(event.index - event.onset) / rate:.0f} s after its onset"
    return f"seizure over, after {(event.end - event.onset) / rate:.0f} s"


def moment(event: Gap | Marker | Trigger | Seizure, rate: float) -> str:
    return f"{event.index / rate:9.2f} s  {happening(event, rate)}"


def link(health: Health | Report) -> str:
    return (
        f"Link: {counted(health.samples, 'sample')}, {health.samples_lost} lost; "
        f"{counted(health.frames_lost, 'frame')} lost, {health.frames_recovered} sent again; "
        f"{counted(health.bytes_discarded, 'bad byte')}"
    )


def _proved(verified: int, windows: int, lz: int, others: int, higuchi_error: float) -> str:
    if not verified:
        return f"Proof: 0 of {counted(windows, 'window')} verified"
    mismatches = "1 LZ mismatch" if lz == 1 else f"{lz} LZ mismatches"
    if others:
        mismatches += f" and {others} others"
    within = f", Higuchi within {higuchi_error:.1e}" if higuchi_error else ""
    return f"Proof: {verified} of {counted(windows, 'window')}; {mismatches}{within}"


def proof(so_far: Proof, windows: int) -> str:
    lz, others = so_far.mismatches["lz"], so_far.mismatches["other"]
    return _proved(so_far.windows_verified, windows, lz, others, so_far.largest_errors["higuchi"])


def covered(report: Report) -> list[str]:
    lines = [f"Covered: {shares}"] if (shares := report._coverage()) else []
    return lines + [f"Unchecked: {what}" for what in report.unchecked]


def summary(report: Report) -> list[str]:
    errors = report.lz_mismatches, report.other_mismatches, report.higuchi_max_error
    lines = [link(report), _proved(report.windows_verified, report.windows, *errors)]
    if report.measured_rate:
        lines.append(f"Rate: {report.measured_rate:.4f} Hz by this computer's clock")
    if report.resets:
        lines.append(f"The device was reset {counted(report.resets, 'time')}")
    if report.seizures:
        lines.append(f"The detector raised {counted(len(report.seizures), 'alarm')}")
    if report.flags:
        lines.append("Flags: " + ", ".join(f"{n} {flag}" for flag, n in report.flags.items()))
    lines += [
        f"Whole chain against float64: {TITLES[name]} differs by a median of "
        f"{errors['median']:.1e}, at most {errors['max']:.1e} where compared"
        for name, errors in report.whole_chain.items()
    ]
    lines += covered(report)
    lines += [f"FAILED: {failure}" for failure in report.failures]
    if report.ok:
        where = ", where it was checked" if report.unchecked else ""
        lines.append(
            f"OK: the device agrees with numpy{where}" if report.windows_verified else "Done"
        )
    return [printable(line) for line in lines]
