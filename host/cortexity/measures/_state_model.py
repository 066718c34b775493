"""A classifier of states, as the file that `fit-states` writes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from cortexity.base._checks import check_range
from cortexity.measures._model_files import FittedModel, c_header, c_list, check_weights
from cortexity.native import lib
from cortexity.reference._features import WINDOW_S
from cortexity.reference._states import TERMS

_MAX_EPOCH_S = 300
_MAX_NAME = 40


def check_classes(classes: Sequence[str]) -> None:
    check_range("the number of classes", len(classes), 2, lib.CX_MAX_STATES)
    for name in classes:
        if not (isinstance(name, str) and 0 < len(name) <= _MAX_NAME and name.isprintable()):
            raise ValueError(f"a class is called {name!r}; give it 1 to {_MAX_NAME} characters")
        if classes.count(name) > 1:
            raise ValueError(f"the class {name} is named twice")


def check_epoch(epoch_s: float) -> None:
    check_range("the epoch", epoch_s, float(WINDOW_S), float(_MAX_EPOCH_S), "s")


def windows_an_epoch(epoch_s: float) -> int:
    """An epoch is cut into equal windows, as many as can have 2 s each."""
    return int(epoch_s // WINDOW_S)


@dataclass(frozen=True)
class StateModel(FittedModel):
    """A classifier of epochs, from `fit_states` or `StateModel.load`.

    Attributes
    ----------
    classes : tuple of str
        The states' names. A device reports a state by its place among them, from 0.
    epoch_s : float
        The length of an epoch, in seconds.
    weights : tuple of tuple of int
        Those of each class.
    """

    FORMAT = "cortexity state model"
    COMMAND = "fit-states"

    classes: tuple[str, ...]
    epoch_s: float
    weights: tuple[tuple[int, ...], ...]

    def __post_init__(self) -> None:
        check_classes(self.classes)
        check_epoch(self.epoch_s)
        for _, own in zip(self.classes, self.weights, strict=True):
            check_weights(TERMS, own)

    def _fields(self) -> dict[str, Any]:
        classes = [
            {"name": name, "weights": dict(zip(TERMS, own, strict=True))}
            for name, own in zip(self.classes, self.weights, strict=True)
        ]
        return {"epoch_s": self.epoch_s, "classes": classes}

    @classmethod
    def _from_fields(cls, fields: Mapping[str, Any]) -> Self:
        classes = fields["classes"]
        weights = tuple(tuple(each["weights"][term] for term in TERMS) for each in classes)
        return cls(tuple(each["name"] for each in classes), float(fields["epoch_s"]), weights)

    def _header(self) -> str:
        names = ", ".join(map(_c_string, self.classes))
        weights = ", ".join(f"{{{c_list(own)}}}" for own in self.weights)
        lines = [
            f"#define STATES {len(self.classes)}",
            f"#define STATE_EPOCH_MS {round(1000 * self.epoch_s)}",
            f"#define STATE_WINDOWS {windows_an_epoch(self.epoch_s)}",
            f"static const char *const STATE_NAMES[STATES] = {{{names}}};",
            f"static const cx_state_class STATE_MODEL[STATES] = {{{weights}}};",
        ]
        return c_header("state_model", "cx_states.h", lines)


def _c_string(text: str) -> str:
    """With all but letters and digits in octal, so that a name can never be taken for code."""
    bytes_ = (bytes([byte]) for byte in text.encode())
    return '"' + "".join(b.decode() if b.isalnum() else f"\\{b[0]:03o}" for b in bytes_) + '"'
