"""What is known about one device's errors, and the file that keeps it."""

import dataclasses
import json
import math
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

from cortexity.base._channels import Channel
from cortexity.base._writing import replacing
from cortexity.link._messages import Config, Identity

FORMAT_VERSION = 1
PASS, FAIL, UNSURE, UNSUPPORTED, NOTED = "pass", "fail", "unsure", "unsupported", "noted"


class Check(NamedTuple):
    """One result of `calibrate`.

    Attributes
    ----------
    value : float or None
        In the unit that ends the check's name, as in "noise_uv".
    verdict : str
        "pass", "fail", "unsure" if the measurement's error spans the limit, "noted" if there is
        no limit, or "unsupported".
    """

    value: float | None
    verdict: str


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """A device's measured errors, from `calibrate`.

    Attributes
    ----------
    device, serial : str
        Which device it is of.
    made : str
        When it was measured.
    scale : float
        The µV a count of the inputs. At another gain, the calibration is not used.
    rate : Check
        The ADC's true rate, in Hz.
    channels : dict
        For each label, its checks by name. docs/calibration.md lists them.
    baseline_settings : list of int
        Stands for the settings under which the baselines hold.
    """

    device: str
    serial: str
    made: str
    scale: float
    rate: Check
    channels: dict[str, dict[str, Check]]
    baseline_settings: list[int]

    @property
    def ok(self) -> bool:
        """Whether no check failed or is unsure."""
        checks = [self.rate, *(c for checks in self.channels.values() for c in checks.values())]
        return all(check.verdict not in (FAIL, UNSURE) for check in checks)

    def _trusted(self, label: str, name: str, otherwise: float) -> float:
        value, verdict = self.channels.get(label, {}).get(name, (None, UNSUPPORTED))
        return otherwise if value is None or verdict == FAIL else value

    def _correct(self, channel: Channel) -> Channel:
        gain = self._trusted(channel.label, "gain", 1.0)
        offset = channel.offset - self._trusted(channel.label, "offset_uv", 0.0)
        return dataclasses.replace(channel, scale=channel.scale / gain, offset=offset / gain)

    def _baseline(self, label: str, measure: str, config: Config) -> float:
        fits = self.baseline_settings == measuring_settings(config)
        return self._trusted(label, f"baseline_{measure}", math.nan) if fits else math.nan

    def _after(self, earlier: Self) -> Self:
        """Keeps the earlier results of what was not measured this time."""
        merged = {label: dict(checks) for label, checks in earlier.channels.items()}
        if self.baseline_settings not in ([], earlier.baseline_settings):
            for checks in merged.values():
                for name in [name for name in checks if name.startswith("baseline")]:
                    del checks[name]
        for label, checks in self.channels.items():
            known = merged.setdefault(label, {})
            known |= {n: c for n, c in checks.items() if c.verdict != UNSUPPORTED or n not in known}
        return dataclasses.replace(
            self,
            channels=merged,
            rate=earlier.rate if self.rate.value is None else self.rate,
            baseline_settings=self.baseline_settings or earlier.baseline_settings,
        )

    def _fields(self) -> dict[str, Any]:
        channels = {
            label: {name: check._asdict() for name, check in checks.items()}
            for label, checks in self.channels.items()
        }
        return vars(self) | {
            "format": FORMAT_VERSION,
            "rate": self.rate._asdict(),
            "channels": channels,
        }

    @classmethod
    def _of(cls, fields: dict[str, Any]) -> Self:
        def check(name: str, found: dict[str, Any]) -> Check:
            value = None if found["value"] is None else float(found["value"])
            usable = value is None or (math.isfinite(value) and (name != "gain" or value > 0))
            if not usable and found["verdict"] != FAIL:
                raise ValueError(f"{name} is {value}")
            return Check(value, str(found["verdict"]))

        if fields["format"] > FORMAT_VERSION:
            raise ValueError(f"it is in format {fields['format']}; upgrade Cortexity")
        return cls(
            device=str(fields["device"]),
            serial=str(fields["serial"]),
            made=str(fields["made"]),
            scale=float(fields["scale"]),
            rate=check("rate", fields["rate"]),
            channels={
                label: {name: check(name, found) for name, found in dict(checks).items()}
                for label, checks in dict(fields["channels"]).items()
            },
            baseline_settings=list(fields["baseline_settings"]),
        )


def measuring_settings(config: Config) -> list[int]:
    filters = [config.rate, config.highpass, config.lowpass, config.notch]
    return [*filters, config.window, config.threshold, config.ties, config.kmin, config.kmax]


def path_for(name: str, serial: str) -> Path | None:
    """None for a device with no serial number, which cannot be told from another."""
    home = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
    stem = re.sub(r"\W+", "-", f"{name} {serial}", flags=re.ASCII)
    return home / "cortexity/calibrations" / f"{stem}.json" if serial.strip("0") else None


def _read(path: Path | None) -> Calibration | None:
    if path is None or not path.exists():
        return None
    try:
        return Calibration._of(json.loads(path.read_bytes()))
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        raise ValueError(f"cannot use the calibration {path} ({error}); mend or move it") from error


def load(identity: Identity) -> Calibration | None:
    return _read(path_for(identity.name, identity.serial))


def save(calibration: Calibration) -> Path | None:
    """The file that it replaces is kept beside it, ending in .old."""
    if (path := path_for(calibration.device, calibration.serial)) is None:
        return None
    earlier = _read(path)
    if earlier:
        with replacing(path.with_suffix(".old")) as file:
            file.write(path.read_bytes())
        calibration = (
            calibration._after(earlier) if earlier.scale == calibration.scale else calibration
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.write(json.dumps(calibration._fields(), indent=1).encode())
    return path
