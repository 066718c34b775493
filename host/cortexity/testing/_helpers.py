import numpy as np
from numpy.typing import ArrayLike

from cortexity.base._events import Window
from cortexity.files._recording import Recording
from cortexity.link._device import Device
from cortexity.proof._follow import Follower, Report
from cortexity.settings._settings import Settings


def random_recording(
    seed: int | np.random.Generator = 0, channels: int = 1, samples: int = 3000, rate: float = 250.0
) -> Recording:
    """Makes a random walk with noise, in whole µV, so that a device gets the very numbers.

    Parameters
    ----------
    seed : int or numpy.random.Generator
    channels, samples : int
        How many channels there are, and how many samples each has.
    rate : float
        In Hz.

    Returns
    -------
    Recording
    """
    random = np.random.default_rng(seed)
    walk = np.cumsum(random.normal(0, 4, (channels, samples)), axis=1)
    data = np.round(walk + random.normal(0, 12, (channels, samples)))
    labels = [f"E{number + 1}" for number in range(channels)]
    return Recording(data=data, rate=rate, channels=labels, synthetic=True)


def _prove(
    device: Device, signal: Recording | ArrayLike, settings: Settings | None
) -> tuple[Report, list[Window]]:
    __tracebackhide__ = True
    settings = settings or Settings()
    if not isinstance(signal, Recording):
        data = np.atleast_2d(np.asarray(signal, np.float64))
        labels = [f"CH{number + 1}" for number in range(len(data))]
        signal = Recording(data=data, rate=settings.rate, channels=labels)
    device.play(signal, settings)
    follower = Follower(device)
    windows = [event for events in follower for event in events if isinstance(event, Window)]
    report = follower.report(must_prove=False)
    failures = list(report.failures)
    if not 0 < report.windows_verified == report.windows + report.windows_lost:
        failures.append(
            f"{report.windows_verified} of {report.windows + report.windows_lost} windows of "
            f"{report.window} samples were proved, and {report.frames_lost} frames were lost"
        )
    if failures:
        raise AssertionError("\n".join([f"{report.device} was not proved:", *failures]))
    return report, windows


def assert_agrees(
    device: Device, signal: Recording | ArrayLike, settings: Settings | None = None
) -> Report:
    """Plays a signal in place of the ADC, and asserts that every window agrees with numpy.

    Parameters
    ----------
    device : Device
    signal : Recording or array_like
        An array is µV, as samples or as channels × samples, at the rate of the settings.
    settings : Settings, optional

    Returns
    -------
    Report

    Raises
    ------
    AssertionError
        If a window differs, or did not arrive.
    """
    __tracebackhide__ = True
    return _prove(device, signal, settings)[0]


def measure(
    device: Device, signal: Recording | ArrayLike, settings: Settings | None = None
) -> list[Window]:
    """Like `assert_agrees`, but gives what the device measured.

    Parameters
    ----------
    device, signal, settings
        As for `assert_agrees`.

    Returns
    -------
    list of Window
    """
    __tracebackhide__ = True
    return _prove(device, signal, settings)[1]
