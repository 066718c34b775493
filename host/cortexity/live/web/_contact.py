"""What the last seconds of unfiltered signal show: their spectrum, and each electrode's contact."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cortexity.base._channels import Channel
from cortexity.link._stream import Stream
from cortexity.live.web._answers import Json, packed
from cortexity.reference._arguments import Floats
from cortexity.reference._spectra import spectrogram

SPAN_S = 6.0
MAINS_HZ = (50.0, 60.0)
MUCH_HUM_UV = 10.0  # RMS, beyond which calibration fails too
_SEGMENT_S = 2.0
_BAND_HZ = 1.0, 30.0
_LINE_HZ, _AROUND_HZ = 1.1, 4.0  # either side of the hum


class Spectrum(NamedTuple):
    frequencies: Floats
    density: Floats  # channels × frequencies, NaN for a channel that lacks samples


def spectrum(samples: Floats, rate: float) -> Spectrum:
    size = round(_SEGMENT_S * rate)
    frequencies = np.arange(size // 2 + 1.0) * rate / size
    density = np.full((len(samples), len(frequencies)), np.nan)
    whole = np.isfinite(samples).all(axis=1)
    if whole.any() and samples.shape[1] >= size:
        density[whole] = spectrogram(samples[whole], rate=rate, window=size).density.mean(axis=-1)
    return Spectrum(frequencies, density)


def seen_at(hertz: float, rate: float) -> float:
    """A frequency above half the rate is folded down."""
    return abs(hertz - rate * round(hertz / rate))


def hum(found: Spectrum, hertz: float) -> Floats:
    """For each channel, the RMS of the line at `hertz`, over and above the signal around it."""
    distances = np.abs(found.frequencies - hertz)
    line = distances <= _LINE_HZ
    floor = np.median(found.density[:, ~line & (distances <= _AROUND_HZ)], axis=1, keepdims=True)
    power = (found.density[:, line] - floor).sum(axis=1) * found.frequencies[1]
    return np.asarray(np.sqrt(np.maximum(power, 0)))


def verdict(samples: Floats, channel: Channel, is_off: bool, hum_rms: float) -> tuple[str, str]:
    """In words, and its tone."""
    if is_off:
        return "lead off", "bad"
    if math.isnan(hum_rms):
        return "waiting for signal", ""
    rails = sorted(count * channel.scale + channel.offset for count in (channel.low, channel.high))
    slack = max(abs(channel.scale) / 2, 1e-6 * max(map(abs, rails)))
    if samples.min() <= rails[0] + slack or samples.max() >= rails[1] - slack:
        return "clipping", "bad"
    if np.ptp(samples) == 0:
        return "flat", "bad"
    if channel.microvolts and hum_rms > MUCH_HUM_UV:
        return "much hum", "warn"
    return "no fault seen", "good"


def _amount(value: float, channel: Channel) -> str:
    if math.isnan(value):
        return "-"
    if not channel.microvolts:
        return f"{value:.3g}"
    return f"{value / 1000:.1f} mV" if abs(value) >= 1000 else f"{value:.1f} µV"


def _impedance(stream: Stream, label: str) -> str:
    """That of the last calibration, since measuring it would put a current into the EEG."""
    checks = stream.calibration.channels.get(label, {}) if stream.calibration else {}
    kilohms = checks["impedance_kohm"].value if "impedance_kohm" in checks else None
    return "-" if kilohms is None else f"{kilohms:.0f} kΩ when calibrated"


def contact(stream: Stream, samples: Floats, lead_off: Sequence[bool], shown: int) -> Json:
    """`shown` is the channel whose spectrum is wanted. The mains is the one with more hum."""
    found = spectrum(samples, stream.rate)
    hums = {hertz: hum(found, seen_at(hertz, stream.rate)) for hertz in MAINS_HZ}
    mains = max(hums, key=lambda hertz: np.nansum(hums[hertz]))
    band = (found.frequencies >= _BAND_HZ[0]) & (found.frequencies <= _BAND_HZ[1])
    sizes = np.sqrt(found.density[:, band].sum(axis=1) * found.frequencies[1])
    channels = []
    for row, channel in enumerate(stream.channels):
        words, tone = verdict(samples[row], channel, lead_off[row], hums[mains][row])
        offset = samples[row].mean() if samples.size else math.nan
        readings = [_amount(value, channel) for value in (hums[mains][row], sizes[row], offset)]
        readings.append(_impedance(stream, channel.label))
        channels.append({"verdict": words, "tone": tone, "readings": readings})
    density = found.density[shown]
    return {
        "channels": channels,
        "mains": [{"hertz": hertz, "seen_at": seen_at(hertz, stream.rate)} for hertz in MAINS_HZ],
        "step_hz": float(found.frequencies[1]),
        "decibels": packed(10 * np.log10(np.where(density > 0, density, np.nan))),
    }
