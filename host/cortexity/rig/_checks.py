"""Checks of an ADC, each from one short stream. docs/calibration.md gives methods and limits."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Choice, to_values
from cortexity.base._events import Samples, Window
from cortexity.link._calibration import FAIL, NOTED, PASS, UNSURE, Check
from cortexity.link._device import Device
from cortexity.settings._settings import Settings

Floats = NDArray[np.float64]
Checks = dict[str, Check]

ADS1299_RATE = 250.0
RATE_TOLERANCE = 0.025
_MEASURES = ("lz", "higuchi")
_TEST_PEAK_UV = 1875.0
_MOST = {"offset_uv": 500.0, "noise_uv": 2.0, "mains_uv": 10.0}
_GAIN_TOLERANCE = 0.05
_MOST_KOHM = 50.0
_EXCITATION_HZ = ADS1299_RATE / 8
_EXCITATION_NA = 6.0
_CURRENT_TOLERANCE, _MEASURED_CURRENT_TOLERANCE, _RESISTOR_TOLERANCE = 0.2, 0.02, 0.01


class Capture(NamedTuple):
    """One channel, uncorrected: its µV, their indices, its windows, and how it went."""

    label: str
    microvolts: Floats
    indices: NDArray[np.int64]
    windows: list[Window]
    lead_off: bool  # at any time
    clipped: bool
    rate: float  # by the device's own clock


def _judged(name: str, value: float) -> Checks:
    return {name: Check(value, PASS if abs(value) <= _MOST[name] else FAIL)}


def near_one(value: float, ratio: float, tolerance: float) -> Check:
    return Check(value, PASS if abs(ratio - 1) <= tolerance else FAIL)


def _droop(hertz: float) -> float:
    """Of the ADS1299's sinc³ filter."""
    return float(np.sinc(hertz / ADS1299_RATE) ** 3)


def _peak(run: Capture, cycles_a_sample: float) -> float:
    """The amplitude of a sine, by least squares, which gaps do not disturb."""
    phase = 2 * np.pi * cycles_a_sample * run.indices
    terms = np.c_[np.cos(phase), np.sin(phase), np.ones(len(phase)), run.indices / len(phase)]
    return math.hypot(*np.linalg.lstsq(terms, run.microvolts, rcond=None)[0][:2])


def _strongest(run: Capture, least: float, most: float) -> float:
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


def medians(run: Capture, prefix: str) -> Checks:
    clean = [window for window in run.windows if not window.flags]
    return {
        f"{prefix}_{name}": Check(float(np.median([w.values[name] for w in clean])), NOTED)
        if clean
        else Check(None, FAIL)
        for name in _MEASURES
    }


def noise(run: Capture) -> Checks:
    offset, noise = float(run.microvolts.mean()), float(run.microvolts.std())
    return _judged("offset_uv", offset) | _judged("noise_uv", noise) | medians(run, "noise")


def gain_by_test_signal(run: Capture) -> Checks:
    low, high = np.percentile(run.microvolts, [25, 75])  # each level lasts half the time
    margin = (high - low) / 100
    levels = [run.microvolts[np.abs(run.microvolts - level) <= margin] for level in (low, high)]
    gain = (
        float(levels[1].mean() - levels[0].mean()) / 2 / _TEST_PEAK_UV
        if all(map(len, levels))
        else 0.0
    )
    return {"gain": near_one(gain, gain, _GAIN_TOLERANCE)}


def gain_by_sine(run: Capture, rate: float, peak_uv: float, has_droop: bool) -> Checks:
    frequency = _strongest(run, 1 / rate, 30 / rate)
    gain = _peak(run, frequency) / peak_uv / (_droop(frequency * rate) if has_droop else 1)
    return {"gain": near_one(gain, gain, _GAIN_TOLERANCE)}


class Lead(NamedTuple):
    """What lies between an electrode and the ADS1299."""

    series_kohm: float
    input_nf: float  # from the input to the reference

    def least_share(self, electrode_kohm: float) -> float:
        """Of the current that goes through the lead, as the capacitor takes the rest."""
        kohm = self.series_kohm + electrode_kohm
        return 1 / (1 + 2 * math.pi * _EXCITATION_HZ * self.input_nf * kohm * 1e-6)


def _excited_uv(run: Capture, rate: float, gain: float) -> float:
    """The peak of the square wave, whose fundamental is 4 / pi of it."""
    return _peak(run, _EXCITATION_HZ / rate) * math.pi / 4 / _droop(_EXCITATION_HZ) / gain


def excitation(run: Capture, rate: float, gain: float, lead: Lead) -> Check:
    """With the leads joined, the series resistor is all that the current meets."""
    current_na = _excited_uv(run, rate, gain) / lead.series_kohm
    tolerance = _CURRENT_TOLERANCE + _RESISTOR_TOLERANCE
    likely = (1 - tolerance) * lead.least_share(0) <= current_na / _EXCITATION_NA <= 1 + tolerance
    return Check(current_na, PASS if likely else FAIL)


def impedance(
    run: Capture, rate: float, gain: float, lead: Lead, current_na: float | None
) -> Check:
    """It passes only if it would with the current and the resistor at their worst."""
    tolerance = _MEASURED_CURRENT_TOLERANCE if current_na else _CURRENT_TOLERANCE
    share = lead.least_share(_MOST_KOHM) / (lead.least_share(0) if current_na else 1)
    whole_kohm = _excited_uv(run, rate, gain) / (current_na or _EXCITATION_NA)
    least = whole_kohm / (1 + tolerance) - lead.series_kohm * (1 + _RESISTOR_TOLERANCE)
    most = whole_kohm / (1 - tolerance) / share - lead.series_kohm * (1 - _RESISTOR_TOLERANCE)
    if run.clipped or most < 0:  # less than the resistor alone would give
        return Check(None, FAIL)
    verdict = PASS if most <= _MOST_KOHM else FAIL if least > _MOST_KOHM else UNSURE
    return Check(max(whole_kohm - lead.series_kohm, 0), verdict)


def mains(run: Capture, rate: float) -> Checks:
    """Near 50 or 60 Hz, or where they alias to, by an ADC's clock that may be 3 % off."""
    centres = [abs(hertz / rate - round(hertz / rate)) for hertz in (50, 60)]
    peaks = [
        _peak(run, _strongest(run, c - 2 / rate, c + 2 / rate)) for c in centres if 0.02 < c < 0.49
    ]
    return _judged("mains_uv", max(peaks) / math.sqrt(2)) if peaks else {}


def take_runs(
    device: Device, settings: Settings, channels: Choice, seconds: float
) -> list[Capture]:
    stream = device.start(settings, channels=channels, duration=seconds)
    events = list(device)
    blocks = [event for event in events if isinstance(event, Samples)]
    if device.health.samples < seconds * stream.rate / 2:
        raise ValueError("most samples were lost; mend the link or the ADC first")
    inputs = tuple(device.inputs[entry.input] for entry in stream._config.channels)
    counts = np.hstack([block.counts for block in blocks])
    data = to_values(counts, inputs)
    indices = np.concatenate([np.arange(block.index, block.end) for block in blocks])
    windows = [event for event in events if isinstance(event, Window)]
    elapsed_s = (blocks[-1].device_time_us - blocks[0].device_time_us) / 1e6
    return [
        Capture(
            channel.label,
            data[number],
            indices,
            [window for window in windows if window.channel == number],
            lead_off=any(block.lead_off[number] for block in blocks),
            clipped=bool(np.isin(counts[number], (channel.low, channel.high)).any()),
            rate=(blocks[-1].index - blocks[0].index) / elapsed_s if elapsed_s else math.nan,
        )
        for number, channel in enumerate(inputs)
    ]
