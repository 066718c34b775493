"""Takes a newly wired board through its ADC, step by step, and names what to check."""

import dataclasses
import platform
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from cortexity._version import VERSION
from cortexity.base._channels import Choice, choose
from cortexity.firmware._boards import board_of
from cortexity.link._calibration import PASS
from cortexity.link._device import Device
from cortexity.link._errors import LinkError, RefusedError
from cortexity.link._messages import unpack_chip_ids
from cortexity.native import end_text, lib
from cortexity.rig import _checks
from cortexity.rig._checks import Capture, Checks
from cortexity.settings._settings import Settings

_SECONDS = 3.0
_MOST_CHANNELS = 8  # at once, which any line carries
_MOST_LOST = 0.01
_MOST_SHARED_UV = 500.0
_GAIN = {"gain": "a gain of {}"}
_NOISE = {"noise_uv": "{} µV rms", "offset_uv": "offset {} µV"}
_VARIANTS = {0x1C: 4, 0x1D: 6, 0x1E: 8}  # inputs, by the low bits of the ID

# Names in braces become the board's own pins.
_WIRES = "{sclk} to SCLK; {mosi} to DIN; {miso} to DOUT; {cs} to /CS; ground"
_POWER = "3.3 V at DVDD, /PWDN and /RESET; 5 V at AVDD; 1.1 V or more at VCAP1; CLKSEL high"
_FLOATING = "{miso} to DOUT, which may be swapped with {mosi}; {cs} to /CS; 3.3 V at DVDD"
_SECOND_CHIP = "{cs2} to the second chip's /CS, its supplies, and its clock"
_NOISY_WIRES = f"{_WIRES}; that each wire is short, firm and clear of the others"
_DATA_READY = "{drdy} to /DRDY, which may be open or shorted; /PWDN high; CLKSEL high"
_ANALOGUE = "5 V between AVDD and AVSS; 4.5 V between VREFP and VREFN; the capacitors at VCAP1 to 4"
_QUIET = "the capacitors at VREFP and AVDD; a linear regulator or a battery for AVDD; ground"
_CLOCK = "that CLKSEL is high for the chip's own clock, or else that CLK has 2.048 MHz"
_NO_LEADS = "the bias lead; that all leads are worn, or joined with reference and bias"
_REFERENCE = "the reference lead: to SRB1, or to SRB2 with firmware built with --srb2"


@dataclass(frozen=True)
class Step:
    """One step of first light.

    Attributes
    ----------
    name : str
        "ID", "data-ready", "test signal", "shorted noise", "rate" or "leads".
    found : str
        What was seen, in words.
    check : str
        The wires or supplies to check. It is empty if the step has passed.
    values : dict
        What was measured, by name and then by channel.
    """

    name: str
    found: str
    check: str = ""
    values: dict[str, Any] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return not self.check


@dataclass(frozen=True)
class FirstLight:
    """What `first_light` found.

    Attributes
    ----------
    steps : list of Step
        Up to the first that failed.
    facts : dict
        Of this computer, the firmware and the board's pins, for a bug report.
    """

    steps: list[Step]
    facts: dict[str, Any]

    @property
    def ok(self) -> bool:
        return all(step.ok for step in self.steps)


def _is_streaming(device: Device) -> bool:
    if device._acquisition and not device.health.ended:
        return True
    return device.join() is not None


def _ids(device: Device) -> tuple[int, ...]:
    """As each chip gave it at the last start."""
    with device._line_to_ourselves():
        return device._ask(unpack_chip_ids, lib.CX_COMMAND_INPUT, b"\0\1")


def _wrong_id(device: Device) -> Step:
    ids = _ids(device)
    if not ids:
        return Step("ID", "the ADC gave the wrong ID", f"{_WIRES}; {_POWER}")
    values = {"ids": ids}
    inputs = _VARIANTS.get(ids[0] & 0x1F)
    found = f"the ID reads {ids[0]:#04x}"
    if inputs == 8 and len(device.inputs) > 8:
        return Step("ID", f"the second chip's ID reads {ids[1]:#04x}", _SECOND_CHIP, values)
    if inputs:
        return Step(
            "ID", f"{found}, a chip with {inputs} inputs", f"the option --inputs {inputs}", values
        )
    if ids[0] == 0xFF:
        return Step("ID", f"{found}, so nothing drives that line", _FLOATING, values)
    if ids[0] == 0:
        return Step("ID", f"{found}, so the chip does not answer", f"{_WIRES}; {_POWER}", values)
    return Step("ID", f"{found}, which is no ADS1299's", _NOISY_WIRES, values)


def _fault(device: Device, name: str, cause: str) -> Step:
    """Of a stream that the ADC has ended, or has left full of gaps."""
    ended = device.health.ended
    if ended == end_text(lib.CX_END_WRONG_ID):
        return _wrong_id(device)
    if not device.identity.has_test_signals:
        return Step(name, cause, "the ADC's bus, its supply and its reference")
    known = {
        end_text(lib.CX_END_NO_BUS): Step("ID", "the SPI bus hangs", "that SPI is turned on"),
        end_text(lib.CX_END_NOT_SET): Step("ID", "the settings do not read back", _NOISY_WIRES),
        end_text(lib.CX_END_NO_DATA): Step(name, "data-ready never falls", _DATA_READY),
        end_text(lib.CX_END_RESET): Step(name, "the chip was reset", _POWER),
    }
    return known.get(ended or "", Step(name, cause, f"{{drdy}} to /DRDY; {_NOISY_WIRES}"))


def _judged(
    name: str,
    runs: list[Capture],
    method: Callable[[Capture], Checks],
    units: dict[str, str],
    check: str,
) -> Step:
    """`units` has the words for each of the method's checks that is wanted."""
    by_label = {run.label: method(run) for run in runs}
    values = {
        key: {label: checks[key].value or 0.0 for label, checks in by_label.items()}
        for key in units
    }
    failed = [label for label, c in by_label.items() if any(c[k].verdict != PASS for k in units)]
    found = ", ".join(
        words.format(f"{min(values[key].values()):.3f} to {max(values[key].values()):.3f}")
        for key, words in units.items()
    )
    if failed:
        return Step(name, f"{found}; out of limits on {', '.join(failed)}", check, values)
    return Step(name, found, "", values)


def _rate(run: Capture) -> Step:
    verdict = _checks.near_one(
        run.rate, run.rate / _checks.ADS1299_RATE, _checks.RATE_TOLERANCE
    ).verdict
    found = f"{run.rate:.2f} Hz by the board's clock"
    return Step("rate", found, "" if verdict == PASS else _CLOCK, {"rate_hz": run.rate})


def _leads(runs: list[Capture]) -> Step:
    off = [run.label for run in runs if run.lead_off]
    clipped = [run.label for run in runs if run.clipped and not run.lead_off]
    values = {
        "lead_off": off,
        "clipped": clipped,
        "mean_uv": {run.label: float(run.microvolts.mean()) for run in runs},
        "rms_uv": {run.label: float(run.microvolts.std()) for run in runs},
    }
    if len(off) == len(runs):
        return Step("leads", "every lead reads as off", f"{_REFERENCE}; {_NO_LEADS}", values)
    if off:
        check = "those leads and their resistors, or leave them out with --channels"
        return Step("leads", f"off: {', '.join(off)}", check, values)
    if clipped:
        return Step("leads", f"at the end of the range: {', '.join(clipped)}", _REFERENCE, values)
    if (least_uv := min(run.microvolts.std() for run in runs)) > _MOST_SHARED_UV:
        found = f"every channel drifts or hums, by {least_uv:.0f} µV rms or more"
        return Step("leads", found, _REFERENCE, values)
    return Step("leads", "none is off or at the end of the range", "", values)


def _steps(device: Device, numbers: list[int]) -> Iterator[Step]:
    """The caller stops at the first that fails."""
    at_once = min(device.identity.max_channels, _MOST_CHANNELS)

    def take(name: str, signal: str) -> list[Capture] | Step:
        """Gives the failed step of that name if the stream goes wrong."""
        settings, runs = Settings(window=250, hop=250, signal=signal), []
        for at in range(0, len(numbers), at_once):
            try:
                runs += _checks.take_runs(device, settings, numbers[at : at + at_once], _SECONDS)
            except (LinkError, ValueError) as error:
                if isinstance(error, RefusedError) or not device.health.ended:
                    raise
                return _fault(device, name, str(error))
            lost, taken = device.health.samples_lost, device.health.samples
            if lost > _MOST_LOST * (lost + taken):
                return _fault(
                    device, name, f"{lost} of {lost + taken} samples were missed or garbled"
                )
        return runs

    is_ads1299 = device.identity.has_test_signals
    first = take("data-ready", "test" if is_ads1299 else "electrodes")
    if is_ads1299 and not (isinstance(first, Step) and first.name == "ID"):
        yield Step("ID", "an ADS1299 answers, and keeps its settings", "", {"ids": _ids(device)})
    if isinstance(first, Step):
        yield first
        return
    yield Step("data-ready", "samples come, and they pass their checks")
    if not is_ads1299:
        yield _leads(first)
        return
    yield _judged("test signal", first, _checks.gain_by_test_signal, _GAIN, _ANALOGUE)
    shorted = take("shorted noise", "shorted")
    if isinstance(shorted, Step):
        yield shorted
        return
    yield _judged("shorted noise", shorted, _checks.noise, _NOISE, _QUIET)
    yield _rate(first[0])
    on_leads = take("leads", "electrodes")
    yield on_leads if isinstance(on_leads, Step) else _leads(on_leads)


def first_light(device: Device, *, channels: Choice = None) -> FirstLight:
    """Check a newly wired board: the ID, data-ready, the test signal, noise, the rate and leads.

    It stops at the first step that fails. An ADC other than the ADS1299 has only the second and
    the last. For the last, join all the leads, with reference and bias, or wear them.

    Parameters
    ----------
    device : Device
    channels : int or list, optional
        A count, or labels, or numbers from 1. The default is all.

    Returns
    -------
    FirstLight

    Raises
    ------
    RefusedError
        If the device is streaming, or has no ADC.
    """
    identity = device.identity
    if identity.virtual or not device.inputs:
        raise RefusedError(f"{identity.name} has no ADC, so it has no wires to check")
    if _is_streaming(device):
        raise RefusedError(
            f"{identity.name} is streaming, and first light would end that; stop it first"
        )
    board = board_of(identity.name)
    pins = {s: board.label(pin) for s, pin in board.signals.items()} if board else {}
    named = {
        s: f"{s} at {pins[s]}" if s in pins else s
        for s in ("sclk", "mosi", "miso", "cs", "cs2", "drdy")
    }
    steps = []
    for step in _steps(device, [n + 1 for n in choose([c.label for c in device.inputs], channels)]):
        steps.append(dataclasses.replace(step, check=step.check.format(**named)))
        if not step.ok:
            break
    facts = {
        "cortexity": VERSION,
        "python": platform.python_version(),
        "system": platform.platform(),
        "identity": dataclasses.asdict(identity),
        "microvolts_a_count": device.inputs[0].scale,
        "pins": pins,
        "last_stream": dataclasses.asdict(device.health),
    }
    return FirstLight(steps, facts)
