"""How often a study with no effect reports one. It fails above 7 % in any design."""

import gc
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.studies import NULL_DESIGNS, null_study

STUDIES, ALPHA, MOST = 1000, 0.05, 0.07

null_study("paired", 0)
gc.freeze()  # statsmodels collects garbage at each correction, which is slow among so many modules
shares = []
print(f"{'design':24}{'by p':>8}{'by p_corrected':>16}")
for name in NULL_DESIGNS:
    tests = [null_study(name, seed).tests for seed in range(STUDIES)]
    plain, corrected = (
        sum((own[column] <= ALPHA).any() for own in tests) / STUDIES
        for column in ("p", "p_corrected")
    )
    print(f"{name:24}{plain:8.1%}{corrected:16.1%}", flush=True)
    shares.append(corrected)
sys.exit(max(shares) > MOST)
