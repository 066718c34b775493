from cortexity.base._channels import step_of
from cortexity.measures._descriptor import Q16, Expected, Measure, Seen, Twin, Value
from cortexity.native import lib
from cortexity.reference._amplitude import line_length


class _Twin(Twin):
    def expect(self, seen: Seen) -> dict[str, Expected]:
        length = float(line_length(seen.samples)) * step_of(self.setup.channel)
        return {"line_length": Expected(length, length / Q16)}


MEASURE = Measure(
    name="line_length",
    values=[Value("line_length", lib.CX_MEASURE_LINE_LENGTH, "Line length", power=1)],
    twin=_Twin,
    function=line_length,
)
