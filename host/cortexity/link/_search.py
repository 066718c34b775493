"""Finds a device again after an unplug or a reset, and gets its stream going."""

import contextlib
import dataclasses
import math
import struct
import time
from collections.abc import Callable

from cortexity.link._errors import LinkError
from cortexity.link._line import TRIES, Line
from cortexity.link._messages import Config, Description, Identity, unpack_identity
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


def start_again(line: Line, config: Config, index: int) -> Description:
    """Starts what is left of a stream on a device that has forgotten it."""
    left = max(config.first_index + config.length - index, 1) if config.length else 0
    rest = dataclasses.replace(config, first_index=index, length=left)
    reply = line.ask(lib.CX_COMMAND_START, rest.pack())
    with contextlib.suppress(struct.error):
        if reply.status == lib.CX_OK and (now := Description.unpack(reply.body)).config == rest:
            return now
    raise LinkError(f"{line.name} was reset, and will not run the stream again")
