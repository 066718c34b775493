"""Measures a device's errors. docs/calibration.md gives the methods and the limits."""

import dataclasses
from datetime import UTC, datetime

from cortexity.base._channels import Choice
from cortexity.base._checks import check_range
from cortexity.base._telling import telling
from cortexity.firmware._boards import board_of
from cortexity.link._calibration import (
    FAIL,
    PASS,
    UNSUPPORTED,
    Calibration,
    Check,
    measuring_settings,
)
from cortexity.link._device import Device
from cortexity.rig import _checks
from cortexity.rig._checks import Capture, Checks, Lead
from cortexity.settings._settings import Settings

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
_TEST_SIGNAL_S = 6.0
_EXCITATION_S = 3.0


def _known_current_na(device: Device, label: str) -> float | None:
    earlier = device.calibration.channels.get(label, {}) if device.calibration else {}
    value, verdict = earlier.get("excitation_na", _NOT_MEASURED)
    return value if verdict == PASS else None


@telling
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
    input_nf: float | None = None,
) -> Calibration:
    """Measure all the errors that the device's ADC lets us see.

    Parameters
    ----------
    device : Device
    settings : Settings, optional
        Those of the streams that the noise and the baseline will be compared with.
    channels : int or list, optional
        A count, or labels, or numbers from 1. The default is all.
    duration : float
        Seconds spent on the inputs.
    shorted : bool
        The leads are joined. With `series_kohm`, this also measures an ADS1299's excitation
        current, which sharpens later impedances once the result is the device's `calibration`.
    sine_uv : float, optional
        The inputs carry a sine of 1 to 30 Hz with this peak, in µV.
    baseline : bool
        The inputs are on a resting subject, whose baseline is wanted.
    series_kohm : float
        Each lead's own resistor, which is no part of the electrode's impedance.
    input_nf : float, optional
        The capacitor from each input to the reference. The default is that of the named board.

    Returns
    -------
    Calibration
        A value and a verdict for each check. It is not saved.
    """
    settings = dataclasses.replace(settings or Settings(), send="both", rule=None)
    rate = device._rate_for(settings.rate)
    two_windows_s = 2 * settings.window / rate
    check_range("the duration", duration, max(two_windows_s, 12.0), 600.0, "s")
    check_range("series_kohm", series_kohm, 0.0, 1e4)
    if input_nf is None:
        input_nf = board.input_nf if (board := board_of(device.identity.name)) else 0.0
    check_range("input_nf", input_nf, 0.0, 100.0)
    if shorted + baseline + (sine_uv is not None) > 1:
        raise ValueError("the inputs are shorted, or carry a sine, or are on a subject; choose one")
    if sine_uv is not None:
        check_range("the sine's peak", sine_uv, 1.0, 1e6, "µV")
    if not all(channel.microvolts for channel in device.inputs):
        raise ValueError(
            f"the unit of {device.identity.name} is unknown, so it has no errors in µV"
        )
    found: dict[str, Checks] = {}

    def take(signal: str, seconds: float, chosen: Choice = channels) -> list[Capture]:
        asked = dataclasses.replace(settings, signal=signal, hop=max(settings.window // 2, 1))
        runs = _checks.take_runs(device, asked, chosen, seconds)
        for run in runs:
            found.setdefault(run.label, dict.fromkeys(_NAMES, _NOT_MEASURED))
        return runs

    is_ads1299 = device.identity.has_test_signals
    if is_ads1299:
        for run in take("shorted", two_windows_s):
            found[run.label] |= _checks.noise(run)
        for run in take("test", _TEST_SIGNAL_S):
            found[run.label] |= _checks.gain_by_test_signal(run)

    on_electrodes = take("electrodes", duration)
    measured, measured_with = device.health.measured_rate, measuring_settings(device.stream._config)
    for run in on_electrodes:
        found[run.label] |= _checks.mains(run, rate)
        if shorted:
            found[run.label] |= _checks.noise(run)
        elif sine_uv is not None:
            found[run.label] |= _checks.gain_by_sine(run, rate, sine_uv, is_ads1299)
        elif baseline:
            found[run.label] |= _checks.medians(run, "baseline")

    def excite(run: Capture) -> Check:
        """One lead at a time, or the currents of the others would flow through its capacitor."""
        if run.lead_off or run.clipped:
            return Check(None, FAIL)
        [excited] = take("impedance", _EXCITATION_S, [run.label])
        gain, lead = found[run.label]["gain"].value or 1.0, Lead(series_kohm, input_nf)
        if shorted:
            return _checks.excitation(excited, rate, gain, lead)
        return _checks.impedance(excited, rate, gain, lead, _known_current_na(device, run.label))

    if is_ads1299 and sine_uv is None and (series_kohm or not shorted):
        for run in on_electrodes:
            found[run.label]["excitation_na" if shorted else "impedance_kohm"] = excite(run)

    return Calibration(
        device=device.identity.name,
        serial=device.identity.serial,
        made=datetime.now(UTC).isoformat(timespec="seconds"),
        scale=device.inputs[0].scale,
        rate=_checks.near_one(measured, measured / rate, _checks.RATE_TOLERANCE)
        if measured
        else _NOT_MEASURED,
        channels=found,
        baseline_settings=measured_with if baseline else [],
    )
