import struct
from collections.abc import Iterator, Sequence

from cortexity.base._channels import Channel
from cortexity.base._events import Flag
from cortexity.measures._descriptor import Q16, Expected, Measure, Request, Seen, Twin, Value
from cortexity.native import lib
from cortexity.reference import _relative_powers as reference

_BLOCK = struct.Struct(f"<B{lib.CX_BAND_EDGES}H")


def _check(request: Request) -> Iterator[str]:
    edges = request.options["edges"]
    reference.layout(edges, request.rate, request.window)
    if edges[-1] > request.rate / 2:
        yield f"gamma ends at {request.rate / 2:g} Hz, which is half the rate"


def _pack(request: Request, channels: Sequence[Channel]) -> bytes:
    segment, bins = reference.layout(request.options["edges"], request.rate, request.window)
    return _BLOCK.pack(segment.bit_length() - 1, *bins)


class _Twin(Twin):
    def expect(self, seen: Seen) -> dict[str, Expected]:
        bits, *bins = _BLOCK.unpack(self.setup.block)
        exact = reference.integer_shares(seen.samples, 1 << bits, bins)
        if not exact:
            seen.flags |= Flag.UNDEFINED
        unrounded = reference.shares(seen.unrounded, 1 << bits, bins).tolist()
        return {
            name: Expected(share, 1 / Q16, in_floats)
            for name, share, in_floats in zip(reference.BANDS, exact, unrounded, strict=False)
        }


MEASURE = Measure(
    name="relative_powers",
    values=[
        Value(name, bit, f"Relative power, {name}", name.capitalize(), limits=(0.0, 1.0))
        for bit, name in enumerate(reference.BANDS, lib.CX_MEASURE_DELTA)
    ],
    twin=_Twin,
    function=reference.relative_powers,
    undefined="the bands hold less than a thousandth of the power",
    check=_check,
    pack=_pack,
)
