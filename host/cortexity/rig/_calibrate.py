"""Measures a device's errors. docs/calibration.md gives the methods and the limits."""

import dataclasses
import math
from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Choice, to_values
from cortexity.base._checks import check_range
from cortexity.base._events import Samples, Window
from cortexity.link._calibration import (
    FAIL,
    NOTED,
    PASS,
    UNSUPPORTED,
    Calibration,
    Check,
    measuring_settings,
)
from cortexity.link._device import Device
from cortexity.settings._settings import Settings

Floats = NDArray[np.float64]
Checks = dict[str, Check]

_NOT_MEASURED = Check(None, UNSUPPORTED)
_NAMES = (
    "offset_uv",
    "noise_uv",
    "noise_lz",
    "noise_higuchi",
    "gain",
    "impedance_kohm",
    "mains_uv",
)
_MEASURES = ("lz", "higuchi")
_SHORT_RUN_S = 6.0
_TEST_PEAK_UV = 1875.0
_ADS1299_RATE = 250.0
_EXCITATION_NA = 6.0
_MOST = {"offset_uv": 500.0, "noise_uv": 2.0, "impedance_kohm": 50.0, "mains_uv": 10.0}
_GAIN_TOLERANCE, _RATE_TOLERANCE = 0.05, 0.025


class _Run(NamedTuple):
    """One channel, uncorrected: its µV, their indices, and its windows."""

    label: str
    microvolts: Floats
    indices: NDArray[np.int64]
    windows: list[Window]


def _judged(name: str, value: float) -> Checks:
    return {name: Check(value, PASS if abs(value) <= _MOST[name] else FAIL)}


def _near_one(value: float, ratio: float, tolerance: float) -> Check:
    return Check(value, PASS if abs(ratio - 1) <= tolerance else FAIL)


def _droop(hertz: float) -> float:
    """Of the ADS1299's sinc³ filter."""
    return float(np.sinc(hertz / _ADS1299_RATE) ** 3)


def _peak(run: _Run, cycles_a_sample: float) -> float:
    """The amplitude of a sine, by least squares, which gaps do not disturb."""
    phase = 2 * np.pi * cycles_a_sample * run.indices
    terms = np.c_[np.cos(phase), np.sin(phase), np.ones(len(phase)), run.indices / len(phase)]
    return math.hypot(*np.linalg.lstsq(terms, run.microvolts, rcond=None)[0][:2])


def _strongest(run: _Run, least: float, most: float) -> float:
    """The frequency of the strongest sine in a band, in cycles a sample."""
    even = np.zeros(run.indices[-1] + 1)
    even[run.indices] = run.microvolts - run.microvolts.mean()
    size = 64 * len(even)  # fine enough that the fit loses under 0.01 %
    spectrum, frequencies = (
        np.abs(np.fft.rfft(even * np.hanning(len(even)), size)),
        np.fft.rfftfreq(size),
    )
    return float(
        frequencies[np.argmax(spectrum * ((frequencies >= least) & (frequencies <= most)))]
    )


def _medians(run: _Run, prefix: str) -> Checks:
    clean = [window for window in run.windows if not window.flags]
    return {
        f"{prefix}_{name}": Check(float(np.median([w.values[name] for w in clean])), NOTED)
        if clean
        else Check(None, FAIL)
        for name in _MEASURES
    }


def _shorted(run: _Run) -> Checks:
    offset, noise = float(run.microvolts.mean()), float(run.microvolts.std())
    return _judged("offset_uv", offset) | _judged("noise_uv", noise) | _medians(run, "noise")


def _gain_by_test_signal(run: _Run) -> Checks:
    low, high = np.percentile(run.microvolts, [25, 75])  # each level lasts half the time
    margin = (high - low) / 100
    levels = [run.microvolts[np.abs(run.microvolts - level) <= margin] for level in (low, high)]
    gain = (
        float(levels[1].mean() - levels[0].mean()) / 2 / _TEST_PEAK_UV
        if all(map(len, levels))
        else 0.0
    )
    return {"gain": _near_one(gain, gain, _GAIN_TOLERANCE)}


def _gain_by_sine(run: _Run, rate: float, peak_uv: float, has_droop: bool) -> Checks:
    frequency = _strongest(run, 1 / rate, 30 / rate)
    gain = _peak(run, frequency) / peak_uv / (_droop(frequency * rate) if has_droop else 1)
    return {"gain": _near_one(gain, gain, _GAIN_TOLERANCE)}


def _impedance(run: _Run, rate: float, series_kohm: float, gain: Check) -> Checks:
    """The excitation is a square wave, whose fundamental is 4 / pi of it."""
    hertz = _ADS1299_RATE / 8
    microvolts_a_kohm = _EXCITATION_NA * 4 / math.pi * _droop(hertz) * (gain.value or 1)
    return _judged(
        "impedance_kohm", max(_peak(run, hertz / rate) / microvolts_a_kohm - series_kohm, 0)
    )


def _mains(run: _Run, rate: float) -> Checks:
    """Near 50 or 60 Hz, or where they alias to, by an ADC's clock that may be 3 % off."""
    centres = [abs(hertz / rate - round(hertz / rate)) for hertz in (50, 60)]
    peaks = [
        _peak(run, _strongest(run, c - 2 / rate, c + 2 / rate)) for c in centres if 0.02 < c < 0.49
    ]
    return _judged("mains_uv", max(peaks) / math.sqrt(2)) if peaks else {}


def _run(device: Device, settings: Settings, channels: Choice, seconds: float) -> dict[str, _Run]:
    stream = device.start(settings, channels=channels, duration=seconds)
    events = list(device)
    blocks = [event for event in events if isinstance(event, Samples)]
    if device.health.samples < seconds * stream.rate / 2:
        raise ValueError("most samples were lost; mend the link or the ADC before calibrating")
    inputs = tuple(device.inputs[entry.input] for entry in stream._config.channels)
    data = to_values(np.hstack([block.counts for block in blocks]), inputs)
    indices = np.concatenate([np.arange(block.index, block.end) for block in blocks])
    windows = [event for event in events if isinstance(event, Window)]
    return {
        channel.label: _Run(
            channel.label, row, indices, [w for w in windows if w.channel == number]
        )
        for number, (channel, row) in enumerate(zip(inputs, data, strict=True))
    }


def calibrate(
    device: Device,
    settings: Settings | None = None,
    *,
    channels: Choice = None,
    duration: float = 60.0,
    shorted: bool = False,
    sine_uv: float | None = None,
    baseline: bool = False,
    series_kohm: float = 0.0,
) -> Calibration:
    """Measures all that the device's ADC allows. `duration` is the time spent on its inputs.

    Say what is on them: they are `shorted`, carry a sine of 1 to 30 Hz with a peak of `sine_uv`, or
    are on a subject whose `baseline` is wanted. `series_kohm` is each lead's own resistor.
    """
    settings = dataclasses.replace(settings or Settings(), send="both", rule=None)
    rate = device._rate_for(settings.rate)
    two_windows_s = 2 * settings.window / rate
    check_range("the duration", duration, max(two_windows_s, 12.0), 600.0, "s")
    check_range("series_kohm", series_kohm, 0.0, 1e4)
    if shorted + baseline + (sine_uv is not None) > 1:
        raise ValueError("the inputs are shorted, or carry a sine, or are on a subject; choose one")
    if sine_uv is not None:
        check_range("the sine's peak", sine_uv, 1.0, 1e6, "µV")
    if not all(channel.microvolts for channel in device.inputs):
        raise ValueError(
            f"the unit of {device.identity.name} is unknown, so it has no errors in µV"
        )
    found: dict[str, Checks] = {}

    def gain_of(run: _Run) -> Check:
        return found.get(run.label, {}).get("gain", _NOT_MEASURED)

    def measure(signal: str, seconds: float, *methods: Callable[[_Run], Checks]) -> None:
        asked = dataclasses.replace(settings, signal=signal, hop=max(settings.window // 2, 1))
        for label, run in _run(device, asked, channels, seconds).items():
            for method in methods:
                found.setdefault(label, dict.fromkeys(_NAMES, _NOT_MEASURED)).update(method(run))

    is_ads1299 = device.identity.has_test_signals
    if is_ads1299:
        measure("shorted", two_windows_s, _shorted)
        measure("test", _SHORT_RUN_S, _gain_by_test_signal)
    if is_ads1299 and not shorted and sine_uv is None:
        measure(
            "impedance", _SHORT_RUN_S, lambda run: _impedance(run, rate, series_kohm, gain_of(run))
        )
    methods: list[Callable[[_Run], Checks]] = [lambda run: _mains(run, rate)]
    if shorted:
        methods.append(_shorted)
    elif sine_uv is not None:
        methods.append(lambda run: _gain_by_sine(run, rate, sine_uv, is_ads1299))
    elif baseline:
        methods.append(lambda run: _medians(run, "baseline"))
    measure("electrodes", duration, *methods)

    measured = device._running().clock.measured_rate
    return Calibration(
        device=device.identity.name,
        serial=device.identity.serial,
        made=datetime.now(UTC).isoformat(timespec="seconds"),
        scale=device.inputs[0].scale,
        rate=_near_one(measured, measured / rate, _RATE_TOLERANCE) if measured else _NOT_MEASURED,
        channels=found,
        baseline_settings=measuring_settings(device.stream._config) if baseline else [],
    )
