"""Finds a device again after an unplug or a reset, and gets its stream going."""

import contextlib
import dataclasses
import struct
import time

from cortexity.link._errors import LinkError
from cortexity.link._line import Line
from cortexity.link._messages import Config, Description, Identity, unpack_identity
from cortexity.native import lib

_PAUSE_S = 0.25
_PROBE_S = 1.0


def find_again(line: Line, identity: Identity) -> bool:
    """Tries each port once, after a pause. The line takes over the one with this device."""
    time.sleep(_PAUSE_S)
    for transport in line.reopened():
        with contextlib.suppress(LinkError, struct.error):
            found = unpack_identity(
                Line(transport, line.name, _PROBE_S).ask(lib.CX_COMMAND_HELLO).body
            )
            if (found.name, found.serial) == (identity.name, identity.serial):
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
