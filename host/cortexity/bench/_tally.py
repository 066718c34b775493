"""Counts the instructions that an emulated processor runs."""

import ctypes

import numpy as np
import unicorn
from unicorn.unicorn_py3.unicorn import uclib

from cortexity.native import ffi, lib


def _address(pointer: object) -> ctypes.c_void_p:
    return ctypes.c_void_p(int(ffi.cast("uintptr_t", pointer)))


class Tally:
    """Of the instructions in `code`, which lies at `origin`. Keep it as long as `cpu`."""

    def __init__(self, cpu: unicorn.Uc, origin: int, code: bytes) -> None:
        self._origin = origin
        self._code = np.frombuffer(code, "<u2", len(code) // 2).astype(np.uint16)
        self.runs = np.zeros(len(self._code), np.uint64)
        self._state = ffi.new("cx_tally *")
        self._state.origin, self._state.halfwords = origin, len(self._code)
        self._state.code = ffi.from_buffer("uint16_t[]", self._code)
        self._state.runs = ffi.from_buffer("uint64_t[]", self.runs)

        # Uc.hook_add takes only Python functions, so this calls the library beneath it.
        hook, everywhere = ffi.addressof(lib, "cx_tally_instruction"), (1, 0)
        handle = ctypes.byref(ctypes.c_size_t())
        callback = _address(hook), _address(self._state)
        if error := uclib.uc_hook_add(
            cpu._uch, handle, unicorn.UC_HOOK_CODE, *callback, *everywhere
        ):
            raise OSError(f"unicorn cannot count instructions: {unicorn.UcError(error)}")

    @property
    def total(self) -> int:
        return int(self._state.total)

    def runs_at(self, address: int) -> int:
        return int(self.runs[(address - self._origin) // 2])
