import math

from cortexity import reference
from cortexity.base._events import Flag
from cortexity.measures._descriptor import Expected, Measure, Seen, Twin, Value
from cortexity.measures._higuchi import higuchi
from cortexity.native import lib

TOLERANCE = 1e-4


class _Twin(Twin):
    def expect(self, seen: Seen) -> dict[str, Expected]:
        kmin, kmax = self.setup.fields["kmin"], self.setup.fields["kmax"]
        dimension, unrounded = (
            float(reference.higuchi(x, kmin=kmin, kmax=kmax)) if len(x) else math.nan
            for x in (seen.samples, seen.unrounded)
        )
        if math.isnan(dimension):
            seen.flags |= Flag.UNDEFINED
        return {"higuchi": Expected(dimension, TOLERANCE, unrounded)}


MEASURE = Measure(
    name="higuchi",
    values=[Value("higuchi", lib.CX_MEASURE_HIGUCHI, "Higuchi", tally="higuchi")],
    twin=_Twin,
    function=higuchi,
    undefined="the window repeats exactly at some k",
    rank=2,
    settings={"kmin": "kmin", "kmax": "kmax"},
)
