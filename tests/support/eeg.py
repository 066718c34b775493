"""Synthetic EEG, and what may spoil it. All is in µV."""

import edfio
import numpy as np

from cortexity import Recording


def noise(random, seconds, rate, size, top=12.0):
    """It falls away above `top` Hz."""
    hertz = np.fft.rfftfreq(count := round(seconds * rate), 1 / rate)
    shape = (hertz > 0.5) / np.sqrt(1 + (hertz / top) ** 6)
    wave = np.fft.irfft(np.fft.rfft(random.normal(size=count)) * shape, count)
    return wave * size / wave.std()


def sine(time, hertz):
    return np.sin(2 * np.pi * hertz * time)


def square(time, hertz):
    """As an amplifier's test signal."""
    return np.where(time * hertz % 1 < 0.5, 1.0, -1.0)


def heartbeat(time, a_minute=72):
    """The R wave is 1."""
    since = time % (60 / a_minute)
    waves = (1, 0.1, 0.012), (-0.3, 0.135, 0.015), (0.25, 0.33, 0.045)
    return sum(size * np.exp(-(((since - at) / width) ** 2)) for size, at, width in waves)


def clicks(time, rate):
    """A single wrong sample every second."""
    return np.arange(len(time)) % round(rate) == 40


def recording(data, rate, **more):
    data = np.atleast_2d(data)
    labels = more.pop("channels", [f"E{n}" for n in range(1, len(data) + 1)])
    return Recording(data=data, rate=rate, channels=labels, **more)


def with_seizure(random, rate=128, channels=1, seconds=100, onset=60, hertz=4):
    """The seizure lasts 20 s."""
    time = np.arange(round(seconds * rate)) / rate
    seizure = 150 * sine(time, hertz) + noise(random, seconds, rate, 40)
    during = (time >= onset) & (time < onset + 20)
    return np.array([noise(random, seconds, rate, 15) + during * seizure for _ in range(channels)])


def save(path, data, rate, events):
    """As an EDF, beside its table of (onset, duration, label)."""
    signal = edfio.EdfSignal(
        data, rate, label="Cz", physical_dimension="uV", physical_range=(-999, 999)
    )
    edfio.Edf([signal]).write(path.with_suffix(".edf"))
    rows = ["\t".join(map(str, row)) for row in [("onset", "duration", "trial_type"), *events]]
    path.with_suffix(".tsv").write_text("\n".join(rows))
