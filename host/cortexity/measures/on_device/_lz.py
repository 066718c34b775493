import math

from cortexity import reference
from cortexity.measures._descriptor import Q16, Expected, Measure, Seen, Twin, Value
from cortexity.measures._lempel_ziv import lempel_ziv
from cortexity.native import THRESHOLDS, TIES, lib

TOLERANCE = 1 / Q16
_THRESHOLDS = {number: name for name, number in THRESHOLDS.items()}
_TIES = {number: name for name, number in TIES.items()}


class _Twin(Twin):
    def expect(self, seen: Seen) -> dict[str, Expected]:
        fields, n = self.setup.fields, self.setup.window
        threshold, ties = _THRESHOLDS[fields["threshold"]], _TIES[fields["ties"]]
        lz, unrounded = (
            float(reference.lempel_ziv(x, threshold=threshold, ties=ties)) if len(x) else math.nan
            for x in (seen.samples, seen.unrounded)
        )
        return {
            "phrases": Expected(round(lz * n / math.log2(n))),
            "lz": Expected(lz, TOLERANCE, unrounded),
        }


MEASURE = Measure(
    name="lz",
    values=[
        Value("phrases", lib.CX_MEASURE_PHRASES, steps=1, tally="lz"),
        Value("lz", lib.CX_MEASURE_LZ, "LZ", tally="lz"),
    ],
    twin=_Twin,
    function=lempel_ziv,
    rank=1,
    settings={"threshold": "threshold", "ties": "ties"},
)
