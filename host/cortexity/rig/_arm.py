"""Stores a stream in a device, which then runs and logs it with no host."""

import dataclasses
import struct
import time

from cortexity.base._channels import Choice
from cortexity.link._budget import bytes_a_second
from cortexity.link._device import Device
from cortexity.link._errors import RefusedError
from cortexity.link._log import LogReply, LogState
from cortexity.link._messages import MAX_U16, Config
from cortexity.native import lib
from cortexity.settings._settings import Settings

_ARM = struct.Struct("<HB")
_WRITING_S = 5.0
_USUAL_STEP_BITS = 13  # what a compressed sample of scalp EEG takes
_LONG_NIGHT_H = 12


def log_of(device: Device) -> LogReply:
    """It also tells an armed device the time, and waits for what that has sampled to be stored."""
    first = log = device._log(tells_time=True)
    if first is None:
        raise RefusedError(
            f"{device.identity.name} has no storage; give it some with --store, which "
            "firmware build, simulate and serve take"
        )
    deadline = time.monotonic() + _WRITING_S
    while log and log.has_more_coming and time.monotonic() < deadline:
        has_caught_up = log.is_armed and log.next > first.next
        time.sleep(0.05)
        log = device._log()
        if has_caught_up:
            break
    return log or first


def log_state(device: Device) -> LogState:
    """Tells whether a device is armed, and how full its log is.

    Parameters
    ----------
    device : Device
        A connected device with storage.

    Returns
    -------
    LogState
    """
    return log_of(device).state


def _check_rules(settings: Settings) -> None:
    if any(rule.longest_s is None for rule in settings.rules):
        raise ValueError(
            "an armed rule acts with nobody watching, so it needs a limit on how long the pin may "
            "stay high; add longest_s and refractory_s, as in longest_s=8,refractory_s=60"
        )
    high_s = sum(rule.longest_s or 0.0 for rule in settings.rules)
    if any(rule.refractory_s <= high_s for rule in settings.rules):
        raise ValueError(
            f"armed rules can hold the pin high for {high_s:g} s in all, so each needs a "
            "refractory_s that is longer than that"
        )


def _resting_first(config: Config) -> Config:
    """A rule is first judged a window after the start, which may be sooner than a hop."""
    rules = []
    for rule in config.rules:
        grid = config.grid_with(rule.measure)
        rules.append(rule._replace(rest=min(rule.refractory + (grid.hop > grid.window), MAX_U16)))
    return config.with_rules(rules) if rules else config


def arm(
    device: Device,
    settings: Settings | None = None,
    *,
    channels: Choice = None,
    duration: float | None = None,
    wrap: bool = False,
    erase: bool = False,
) -> LogState:
    """Starts a stream that the device logs, and begins again at each power-on until `disarm`.

    Parameters
    ----------
    device : Device
        A connected device with storage. Afterwards `device.join()` follows the stream.
    settings : Settings, optional
        Each rule needs `longest_s`, and a `refractory_s` longer than that of all rules together.
    channels : int or list, optional
        A count, or labels or numbers from 1. By default, all.
    duration : float, optional
        Seconds of signal after each power-on. By default there is no end.
    wrap : bool
        Once the storage is full, overwrite the oldest of the log. By default the log stops.
    erase : bool
        First give up the log that is there, or the file system on a bare card.

    Returns
    -------
    LogState
    """
    settings = settings or Settings()
    _check_rules(settings)
    log = log_of(device)
    if log.state.full and not (wrap or erase or log.is_armed):
        raise RefusedError(f"{device.identity.name} cannot log: {log.state.notices[0]}")
    config, notices = device._plan_from_adc(settings, channels, duration)
    flags = (lib.CX_ARM_WRAP if wrap else 0) | (lib.CX_ARM_ERASE if erase else 0)
    with device._line_to_ourselves():
        stream = device._start(_resting_first(config)).config.stream
        device._ours, device._acquisition = False, None
        try:
            device._ask(bytes, lib.CX_COMMAND_ARM, _ARM.pack(stream, flags))
        except RefusedError:
            device._line.ask(lib.CX_COMMAND_STOP)
            raise
    state = log_state(device)
    free = state.bytes_in_all - (0 if wrap else state.bytes_used)
    if (room_h := free / bytes_a_second(config, _USUAL_STEP_BITS) / 3600) < _LONG_NIGHT_H:
        notices.append(f"the storage has room for only about {room_h:.2g} h of this stream")
    return dataclasses.replace(state, notices=(*notices, *state.notices))


def disarm(device: Device, *, erase: bool = False) -> LogState:
    """Ends the armed stream, lowers the pin, and keeps the stream from starting again.

    Parameters
    ----------
    device : Device
        A connected device with storage.
    erase : bool
        Also give up the log. By default it stays, for `pull`.

    Returns
    -------
    LogState
    """
    log_of(device)
    with device._line_to_ourselves():
        device._ask(bytes, lib.CX_COMMAND_DISARM, bytes([lib.CX_ARM_ERASE if erase else 0]))
    return log_state(device)
