"""Finds a device again after an unplug or a reset, and gets its stream going."""

import contextlib
import dataclasses
import math
import struct
import time
from collections.abc import Callable

from cortexity.link._errors import LinkError
from cortexity.link._line import TRIES, Line
from cortexity.link._messages import MAX_U16, Config, Description, Identity, unpack_identity
from cortexity.native import lib

_PAUSE_S = 0.25
_PROBE_S = 1.0


def _is_on(line: Line, identity: Identity, tries: int, is_wanted: Callable[[], bool]) -> bool:
    """A board may reset when its port is opened, and takes a while to boot."""
    for _ in range(tries):
        with contextlib.suppress(LinkError, struct.error):
            found = unpack_identity(line.ask(lib.CX_COMMAND_HELLO).body)
            return (found.name, found.serial) == (identity.name, identity.serial)
        if not is_wanted():
            break
    return False


def find_again(line: Line, identity: Identity, is_wanted: Callable[[], bool]) -> bool:
    """Tries each port once, after a pause. The line takes over the one with this device."""
    time.sleep(_PAUSE_S)
    tries = math.ceil(TRIES * line.retry_s / _PROBE_S)
    for transport in line.reopened():
        probe = Line(transport, line.name, max(_PROBE_S, 2 * line.patience_s))
        if _is_on(probe, identity, tries, is_wanted):
            line.transport = transport
            return True
        transport.close()
    return False


def refractory_left(config: Config, fired_at: int | None, index: int) -> list[int]:
    """For each rule, the samples after `index` in which it may not fire, if it begins anew there.

    A rule that was free to fire may have done so unseen, just before. Of several, any may have.
    """
    wholes = [r.refractory * config.grid_with(r.measure).hop for r in config.rules]
    if len(wholes) == 1 and fired_at is not None and fired_at + wholes[0] > index:
        return [fired_at + wholes[0] - index]
    return wholes


def can_rest(identity: Identity, config: Config) -> bool:
    """Whether the device can be told to make its rules wait."""
    longest = config.with_rules([rule._replace(rest=1) for rule in config.rules])
    return identity._takes(lib.CX_TAG_RULES) and len(longest.pack()) <= identity._longest_start


def resting(config: Config, waits: list[int]) -> Config:
    """Each rule waits so many samples before it may first fire."""
    rules = []
    for rule, wait in zip(config.rules, waits, strict=True):
        grid = config.grid_with(rule.measure)
        windows = math.ceil((wait - grid.window) / grid.hop) + 1 if wait > grid.window else 0
        rules.append(rule._replace(rest=min(max(windows, rule.rest), MAX_U16)))
    return config.with_rules(rules)


def start_again(line: Line, config: Config, index_now: Callable[[], int]) -> Description:
    """Starts what is left of a stream on a device that has forgotten it."""
    tried = []

    def payload() -> bytes:
        """Each try names the sample that is due then, so a lost one does not shorten the gap."""
        index = index_now()
        left = max(config.first_index + config.length - index, 1) if config.length else 0
        tried.append(dataclasses.replace(config, first_index=index, length=left))
        return tried[-1].pack()

    reply = line.ask(lib.CX_COMMAND_START, payload)
    with contextlib.suppress(struct.error):
        if reply.status == lib.CX_OK and (now := Description.unpack(reply.body)).config in tried:
            return now
    raise LinkError(f"{line.name} was reset, and will not run the stream again")
