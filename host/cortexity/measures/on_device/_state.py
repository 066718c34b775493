import math
import struct
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._channels import Channel
from cortexity.base._events import Flag
from cortexity.measures._descriptor import Expected, Feed, Measure, Request, Seen, Twin, Value
from cortexity.measures._features import check_rate, features_of
from cortexity.measures._state_model import StateModel, windows_an_epoch
from cortexity.native import lib
from cortexity.reference._arguments import Floats
from cortexity.reference._features import features
from cortexity.reference._resample import Integers
from cortexity.reference._states import NO_STATE, TERMS, epoch_sums, states

NAME = "state"
_HEAD = struct.Struct("<H2B")  # a piece's samples, the pieces, and the classes


def _pieces(epochs: NDArray[Any], count: int, length: int) -> NDArray[Any]:
    return epochs[..., -count * length :].reshape(*epochs.shape[:-1], count, length)


def sums_of(epochs: Floats, rate: float, epoch_s: float) -> Integers:
    """What a model of states weighs, along the last axis."""
    count = windows_an_epoch(epoch_s)
    return epoch_sums(features_of(_pieces(epochs, count, epochs.shape[-1] // count), rate))


def state_of(*, rate: float, model: str | None = None) -> Feed:
    fitted = StateModel.load(model)

    def feed(epochs: Floats, flags: NDArray[Any], clipped: NDArray[np.bool_]) -> Floats:
        found = np.full(len(epochs), NO_STATE)
        found[flags == 0] = states(
            sums_of(epochs[flags == 0], rate, fitted.epoch_s), fitted.weights
        )
        return np.where(found == NO_STATE, math.nan, found)

    return feed


def _grid(request: Request) -> tuple[int, int]:
    length = round(StateModel.load(request.options["model"]).epoch_s * request.rate)
    return length, length


def _check(request: Request) -> Iterator[str]:
    check_rate(request.rate, "a model of states")
    if request.window != (length := _grid(request)[0]):
        raise ValueError(
            f"the model's epoch is {length / request.rate:g} s, so the window must be too; "
            "leave --window out"
        )
    yield from ()


def _pack(request: Request, channels: Sequence[Channel]) -> bytes:
    model = StateModel.load(request.options["model"])
    count = windows_an_epoch(model.epoch_s)
    head = _HEAD.pack(request.window // count, count, len(model.classes))
    return head + np.array(model.weights, "<i2").tobytes() + "\0".join(model.classes).encode()


def named(numbers: Floats, classes: Sequence[str]) -> NDArray[Any]:
    """A column of names, which is empty where an epoch has no state."""
    names = dict(enumerate(classes))
    return np.array([names.get(number, "") for number in numbers.tolist()], object)


def _weights_in(block: bytes) -> NDArray[np.int16]:
    *_, classes = _HEAD.unpack_from(block)
    return np.frombuffer(block, "<i2", classes * len(TERMS), _HEAD.size).reshape(classes, -1)


def classes_in(block: bytes) -> list[str]:
    weights = _weights_in(block)
    names = block[_HEAD.size + weights.nbytes :].decode(errors="replace").split("\0")
    return names if len(names) == len(weights) else list(map(str, range(len(weights))))


class _Twin(Twin):
    def expect(self, seen: Seen) -> dict[str, Expected]:
        if seen.flags:
            return {}
        length, count, _ = _HEAD.unpack_from(self.setup.block)
        found = [features(piece, self.setup.rate) for piece in _pieces(seen.samples, count, length)]
        state = states(epoch_sums(found), _weights_in(self.setup.block).tolist())
        if state == NO_STATE:
            seen.flags |= Flag.UNDEFINED
            return {}
        return {NAME: Expected(int(state))}


MEASURE = Measure(
    name=NAME,
    values=[Value(NAME, lib.CX_MEASURE_STATE, "State", decimals=0)],
    twin=_Twin,
    function=state_of,
    undefined="the epoch is flagged, or most of it has a tone, spikes or a square wave",
    remembers=True,  # it does not, but it must see the flags
    only_eeg=True,
    settings={"model": "state_model"},
    check=_check,
    grid=_grid,
    pack=_pack,
)
