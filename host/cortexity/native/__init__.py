"""Private: the compiled kernels and firmware core."""

from cortexity.native._cx import ffi, lib

BEST_PATH: int = lib.cx_best_path()
PATH_NAMES: dict[int, str] = {
    lib.CX_PATH_PLAIN: "plain",
    lib.CX_PATH_AVX2: "avx2",
    lib.CX_PATH_NEON: "neon",
}
THRESHOLDS: dict[str, int] = {
    "median": lib.CX_THRESHOLD_MEDIAN,
    "mean": lib.CX_THRESHOLD_MEAN,
    "midpoint": lib.CX_THRESHOLD_MIDPOINT,
}
SIGNALS: dict[str, int] = {
    "electrodes": lib.CX_SIGNAL_ELECTRODES,
    "test": lib.CX_SIGNAL_TEST,
    "shorted": lib.CX_SIGNAL_SHORTED,
    "impedance": lib.CX_SIGNAL_IMPEDANCE,
}
TIES: dict[str, int] = {"high": lib.CX_TIES_HIGH, "low": lib.CX_TIES_LOW}


def status_text(status: int) -> str:
    return str(ffi.string(lib.cx_reply_text(status)).decode())


def end_text(reason: int) -> str:
    return str(ffi.string(lib.cx_end_text(reason)).decode())


__all__ = [
    "BEST_PATH",
    "PATH_NAMES",
    "SIGNALS",
    "THRESHOLDS",
    "TIES",
    "end_text",
    "ffi",
    "lib",
    "status_text",
]
