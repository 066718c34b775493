"""This Raspberry Pi's ADC, served by a process of its own."""

import contextlib
import sys
from collections.abc import Iterator

from cortexity.link._errors import LinkError
from cortexity.link._process import ProcessTransport
from cortexity.link._transport import Transport
from cortexity.pi._rig import SCHEME
from cortexity.pi._serve import rig_here
from cortexity.sources._kind import Kind, scheme

COMMAND = [sys.executable, "-m", "cortexity"]


class PiTransport(ProcessTransport):
    can_reopen = True

    def __init__(self, source: str) -> None:
        rig_here(source)
        super().__init__(source, [*COMMAND, "serve", source, "--stdio"])

    def reopen(self) -> Iterator[Transport]:
        with contextlib.suppress(LinkError):
            yield PiTransport(self._name)


PI = Kind(usage="pi:ADC", matches=scheme(SCHEME), open=lambda request: PiTransport(request.source))
