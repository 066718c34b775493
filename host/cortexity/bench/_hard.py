"""The windows that cost the firmware's kernels most, of all that have been constructed."""

import numpy as np
from numpy.typing import NDArray

WINDOW = 2000

# The bits of one window each, found by a search that tests/benchmarks/hard_windows.py continues.
_FOUND = (
    # Nearly too many runs for the parser of runs, and all much alike.
    "60c000000b00489242211090855f08424221108424482b04494522088820820a110524a1041094852240"
    "a285206004a208a40414408810810a40291801450528811044050440424014102821080a082022201528"
    "14028138140288080a0128040404750802200888201403004040480210a010a020108404008086002040"
    "2400802004090022a82a040180104a00400a00860020100206001002808010801060008400c000010800"
    "54020020011200101000820034000800e800020004000400288001a0000000010080000a002000320000"
    "00000400800240018020024000c0002540010000280004000080040000000002000e40003e040000",
    # Sparse. With a short hop there is no room for runs, and the parser of words gets it.
    "8862000001e1400000100000020000002ca9100000009040000001000001000000024000000001000000"
    "009000000000100000000800000000200010000000000800000000100000000002000000004000000020"
    "000000020000000800000000400000000800a00000002000000000020000000080000000400800000006"
    "000000010002000000009000000008000800000004080000000000000000080000018400000001000000"
    "20000000086001420000000060000000101000000001800000005d000000008400000000b60000000040"
    "02000000028000000020080000000440000000118028000000050000000070000000098000000041",
    # An alternation with flaws, which that parser gets at any hop.
    "5ab56aaaaa75daaaaab86bcd555555520e1d94615555555a20baaaaaa93ef0655555556e2aaaaaa12a2d"
    "555555460d55555555184d0f2aaaaaaa476955555557a4aaaaaaad4d30f5555555517def721aaaaaaaab"
    "d2cc155555555acd5555555520a4cbc55555555514ba36aaaaaaa12eaaaaaaaa5925822aaaaaaa88aaaa"
    "aaaa14555555554a8f26aaaaaaaa8d55555552e13aaaaaaa9d5555555557bf50a669555555555bd47daa"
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
