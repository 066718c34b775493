"""The parts of the MicroPython application that also run on the host."""

import functools
from types import ModuleType

from cortexity.firmware._tree import PORTS


@functools.cache
def application_module(name: str) -> ModuleType:
    module, path = ModuleType(name), PORTS / "micropython" / f"{name}.py"
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module
