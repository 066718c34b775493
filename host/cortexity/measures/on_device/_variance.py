from cortexity.base._channels import step_of
from cortexity.measures._descriptor import Q16, Expected, Measure, Seen, Twin, Value
from cortexity.native import lib
from cortexity.reference._arguments import Floats
from cortexity.reference._moments import moments


def _variance(windows: Floats) -> float | Floats:
    return moments(windows).variance


class _Twin(Twin):
    def expect(self, seen: Seen) -> dict[str, Expected]:
        step = step_of(self.setup.channel)
        variance = float(seen.samples.var()) * step * step
        return {"variance": Expected(variance, variance / Q16)}


MEASURE = Measure(
    name="variance",
    values=[Value("variance", lib.CX_MEASURE_VARIANCE, "Variance", power=2)],
    twin=_Twin,
    function=_variance,
)
