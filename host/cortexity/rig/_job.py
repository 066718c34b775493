"""Opens the source of `demo`, `monitor` or `verify`, and gets its stream going."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cortexity.base._channels import Choice
from cortexity.base._checks import check_rate
from cortexity.base._lengths import samples_in
from cortexity.files._digitise import digitise
from cortexity.files._read import open_recording, replay
from cortexity.files._source import FILE_OPTIONS, Source
from cortexity.files.cxr._append import Earlier, can_go_on_in
from cortexity.files.cxr._journal import Replay
from cortexity.files.cxr._recorder import check_can_record, recording as recorded
from cortexity.link._device import Device
from cortexity.link._messages import Identity
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.measures._descriptors import MEASURES
from cortexity.native import lib
from cortexity.rig._appending import go_on
from cortexity.settings._settings import DEFAULT_PRESET, DETECTOR_WINDOWS, Settings, preset
from cortexity.simulation._signals import synthetic_recording
from cortexity.simulation._synthetic import CYCLE_S, DEFAULT_CHANNELS
from cortexity.sources._connect import connect, kind_of
from cortexity.sources._file import is_file
from cortexity.sources._sim import SIM

_WINDOWS_TO_VERIFY = 3


@dataclass(frozen=True, kw_only=True)
class Job:
    """`changes` alter the preset. There a window or a hop is a string: samples, or "8s"."""

    source: str
    input: str | None = None
    preset: str | None = None
    changes: dict[str, Any] = field(default_factory=dict)
    rate: float | None = None
    channels: Choice = None
    variable: str | None = None
    kinds: str | None = None
    unit: str | None = None
    resample: float | None = None
    duration: float | None = None
    speed: float = math.inf
    baud: int = DEFAULT_BAUD
    reconnect: float = 0.0
    record: Path | None = None
    overwrite: bool = False
    append: bool = False

    @property
    def asks_nothing(self) -> bool:
        asked = (self.input, self.preset, self.rate, self.channels, self.duration)
        return not (self.changes or self.file_options) and all(choice is None for choice in asked)

    @property
    def file_options(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in FILE_OPTIONS if vars(self)[name] is not None}

    @property
    def is_synthetic(self) -> bool:
        return not self.input and kind_of(self.source).is_synthetic

    @property
    def narrows_source(self) -> bool:
        """Whether the device is made with just the chosen channels."""
        return kind_of(self.source).narrows_to(self.channels)

    @property
    def wanted_rate(self) -> float:
        return preset(self.preset or DEFAULT_PRESET).rate if self.rate is None else self.rate

    def settings(self, rate: float, identity: Identity | None = None) -> Settings:
        """A detector brings its own windows, unless others were chosen.

        A measure that they would spoil then keeps the preset's, if the device can do that.
        """
        check_rate(rate)
        name = self.preset or DEFAULT_PRESET
        changes: dict[str, Any] = self.changes | {"rate": rate}
        if changes.get("detector"):
            has_grids = identity is None or identity._takes(lib.CX_TAG_GRIDS)
            if has_grids and not changes.keys() & DETECTOR_WINDOWS:
                usual = preset(name).window, preset(name).hop
                changes["grids"] = {m.name: usual for m in MEASURES.values() if m.keeps_window}
            changes = DETECTOR_WINDOWS | changes
        for length in changes.keys() & {"window", "hop"}:
            changes[length] = samples_in(length, changes[length], rate)
        return preset(name, **changes)


def adc_settings(job: Job, device: Device) -> Settings:
    wanted = job.wanted_rate
    check_rate(wanted)
    rate = device._rate_for(wanted)
    if rate != wanted and not device.identity.finite:
        if job.rate is not None:
            rates = " or ".join(f"{rate:g}" for rate in device.identity.rates)
            raise ValueError(f"the rate is {wanted:g} Hz, but this ADC runs at {rates} Hz")
        device._source_notices += (f"the ADC runs at {rate:g} Hz, not the preset's {wanted:g} Hz",)
    return job.settings(rate, device.identity)


def _check_length(name: str, samples: float, settings: Settings) -> None:
    if samples < settings.window:
        raise ValueError(
            f"{name} has {samples:.0f} samples, fewer than one window of {settings.window}; "
            "choose a shorter --window"
        )


def _play(job: Job, device: Device, recording: Source, must_prove: bool) -> None:
    settings = job.settings(recording.rate, device.identity)
    if must_prove:
        _check_length(job.input or job.source, recording.samples, settings)
    # It was read with just the chosen channels, and the device must take them all or refuse.
    channels = None if job.channels is None else len(recording.channels)
    signal = digitise(recording, channels, device.identity.max_channels)
    device._play(signal, settings, job.duration)


def _long_enough_s(settings: Settings) -> float:
    own = [settings.grids[name] for name in settings.measures if name in settings.grids]
    grids = [(settings.window, settings.hop), *own]
    return max(window + (_WINDOWS_TO_VERIFY - 1) * hop for window, hop in grids) / settings.rate


def _play_synthetic(job: Job, device: Device, must_prove: bool) -> None:
    settings = job.settings(job.wanted_rate, device.identity)
    usual_s = _long_enough_s(settings) if must_prove else CYCLE_S
    duration = usual_s if job.duration is None else job.duration
    channels = min(DEFAULT_CHANNELS, device.identity.max_channels)
    channels = job.channels if isinstance(job.channels, int) else channels
    recording = synthetic_recording(channels, settings.rate, duration)
    device.play(recording, settings, channels=job.channels or channels)


def _joins(job: Job, device: Device) -> bool:
    """An armed stream cannot be given a duration, so it is left after that long."""
    if job.duration is None or not dataclasses.replace(job, duration=None).asks_nothing:
        return job.asks_nothing and device.join() is not None
    log = device._log()
    if stream := log and log.is_armed and device.join():
        device._running().receiver.leave(
            stream._description.index + round(job.duration * stream.rate)
        )
    return bool(stream)


def _sample(job: Job, device: Device, must_prove: bool, earlier: Earlier | None) -> None:
    if not must_prove and _joins(job, device):
        return
    settings, duration = adc_settings(job, device), job.duration
    if must_prove and duration is None and not device.identity.finite:
        duration = _long_enough_s(settings)
    channels = None if job.narrows_source else job.channels
    if earlier:
        go_on(device, *device._plan_from_adc(settings, channels, duration), earlier)
    else:
        device.start(settings, channels=channels, duration=duration)


def _replay_of(job: Job) -> Replay | None:
    found = replay(Path(job.source)) if is_file(job.source) else None
    if found and not (job.asks_nothing and job.record is None):
        raise ValueError(
            f"{job.source} is proved as it was recorded, so it takes no options; "
            f"to run its samples again, use: verify sim --input {job.source}"
        )
    return found


def _check_paths(job: Job) -> None:
    if job.input and is_file(job.source):
        raise ValueError(f"--input needs a device as the source, and {job.source} is a file")
    if job.input and not kind_of(job.source).takes_recordings:
        raise ValueError(f"{job.source} cannot be sent a recording; use: sim --input {job.input}")
    if job.append and not job.record:
        raise ValueError("--append needs --record, to name the file")
    if job.record:
        for name in (job.source, job.input):
            if name and is_file(name) and job.record.exists() and job.record.samefile(name):
                raise ValueError(f"{name} is being read, so it cannot be recorded to")
        check_can_record(job.record, job.overwrite, job.append)


@contextlib.contextmanager
def opened(job: Job, *, must_prove: bool) -> Iterator[Device | Replay]:
    """With `must_prove`, a file is sent to the device, so that its echo can be checked too."""
    _check_paths(job)
    if must_prove and (found := _replay_of(job)):
        yield found
        return
    earlier = (
        Earlier(job.record) if job.record and job.append and can_go_on_in(job.record) else None
    )
    played = job.input or (job.source if must_prove and is_file(job.source) else None)
    recording = None
    if played:
        recording = open_recording(played, job.rate, channels=job.channels, **job.file_options)
    with contextlib.ExitStack() as stack:
        source = SIM if recording and is_file(job.source) else job.source
        inputs = job.channels if job.narrows_source and not recording else None
        device = connect(
            source,
            baud=job.baud,
            rate=job.rate,
            inputs=inputs,
            speed=job.speed,
            reconnect=job.reconnect,
            **({} if recording else job.file_options),
        )
        stack.enter_context(device)
        if recording:
            _play(job, device, recording, must_prove)
        elif job.is_synthetic and not kind_of(job.source).has_adc(job.source):
            _play_synthetic(job, device, must_prove)
        else:
            _sample(job, device, must_prove, earlier)
        if job.record:
            may_exist = job.overwrite or job.append
            stack.enter_context(recorded(device, job.record, earlier, may_exist=may_exist))
        yield device
