"""The windows that cost the firmware's kernels most, of all that have been constructed."""

import numpy as np
from numpy.typing import NDArray

WINDOW = 2000

# The bits of one window each, found by a search that tests/benchmarks/hard_windows.py continues.
_FOUND = (
    # Nearly too many runs for the parser of runs, and all much alike.
    "6000300000580244921108848422c2109088442109110570892884882910410414220a49420821290a44"
    "40a221444c009441148082881102082148051180145052888811014110109005040a0842028208088802"
    "a502805027028051010140250080808ea100840110840280600808090042050085010084204008043002"
    "040040080200408801154150080300209400400a00860020100206001002808010801060008001080020"
    "000010022c8000a01001001090000808001108034000800e800020000004000400510014800000000008"
    "0400005000400064000080083408184000800200004a8000000a0000000100080010000000000000",
    # An alternation with flaws, which goes to the parser of words.
    "5ab56aaaaa75daaaaaba6bcd555555520e1d94615555555a20baaaaaab3ef0655555556e2aaaaaa12a2d"
    "555555460555555555184d0f2aaaaaaa476955555557a4aaaaaaad4d30f5555555517def721aaaaaaaab"
    "d2cc155555555acd5555555520a4cbc55555555514ba36aaaaaaa12eaaaaaaaa5925822aaaaaaa8eaaaa"
    "aaaa14555555554a8f26aaaaaaaa8d55555552e93aaaaaaa9d5555555557bf50a669555555555bd47daa"
    "aaaaa94163c2aaaaaaa4aaaaaaaa76d555555555234bd55555555249e55555553555555559af55555554"
    "9b96aaaaaaa7c54f5442aaaaaaaa815555554b626aaaaaaa9b5a4855555557555555554eaaaaaaae",
)


def hard_bits() -> list[NDArray[np.bool_]]:
    return [np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8)) == 1 for text in _FOUND]


def hard_windows() -> list[NDArray[np.float64]]:
    # Ties go high, so the median gives back the bits only if most of them are 1.
    for_lz = [bits if 2 * bits.sum() > WINDOW else ~bits for bits in hard_bits()]
    for_higuchi = np.arange(WINDOW)  # every step rises
    # The samples from which the median is guessed are all far off, and the rest crowd into a bin.
    badly_probed, badly_surveyed = np.tile(np.arange(WINDOW) % 2, (2, 1))
    probes = np.arange(16) * 40503 % 2**16 * WINDOW >> 16
    badly_probed[probes] = badly_surveyed[probes] = badly_surveyed[::7] = -30_000
    windows = (*for_lz, for_higuchi, badly_probed, badly_surveyed)
    return [window.astype(np.float64) for window in windows]
