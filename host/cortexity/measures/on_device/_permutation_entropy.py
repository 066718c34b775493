from cortexity import reference
from cortexity.base._checks import check_range
from cortexity.measures._descriptor import Q16, Expected, Measure, Request, Seen, Twin, Value
from cortexity.measures._entropy import permutation_entropy
from cortexity.native import lib

_NAME = "permutation_entropy"


def _check(request: Request) -> list[str]:
    order, window = request.options["order"], request.window
    where = f"at this order in a window of {window}"
    check_range("delay", request.options["delay"], 1, (window - 1) // (order - 1), where)
    return []


class _Twin(Twin):
    def expect(self, seen: Seen) -> dict[str, Expected]:
        order, delay = self.setup.fields["order"], self.setup.fields["delay"]
        entropy = reference.permutation_entropy(seen.samples, order=order, delay=delay)
        return {_NAME: Expected(float(entropy), 1 / Q16)}


MEASURE = Measure(
    name=_NAME,
    values=[Value(_NAME, lib.CX_MEASURE_PERMUTATION, "Permutation entropy", "PE")],
    twin=_Twin,
    function=permutation_entropy,
    rank=3,
    settings={"order": "order", "delay": "delay"},
    check=_check,
    fields=lambda request, _: {name: request.options[name] for name in ("order", "delay")},
)
