"""The weights of the learned seizure detector, as a file that a user can refit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from cortexity.measures._model_files import FittedModel, c_header, c_list, check_weights
from cortexity.reference._seizure_model import TERMS
from cortexity.reference._seizures import Limits

CHANNELS_A_VOTE = 6
LASTING_WINDOWS = 3
LAG_WINDOWS = 3  # by which the averages trail the signal, so that events are dated back
READY_S = 30  # after the filter has settled and the baseline is learned
_REFRACTORY_WINDOWS = 30


def alarm_limits(channels: int) -> Limits:
    """A sixth of the channels must vote for three windows. The rule's rises play no part."""
    quorum = math.ceil(channels / CHANNELS_A_VOTE)
    return Limits(0, 0, 0, 0, LASTING_WINDOWS, LASTING_WINDOWS, _REFRACTORY_WINDOWS, quorum)


@dataclass(frozen=True)
class SeizureModel(FittedModel):
    """A learned seizure detector, from `fit_detector` or `SeizureModel.load`.

    Attributes
    ----------
    weights, bias : int
        In 256ths. A channel votes for a seizure while its weighted terms and the bias sum to more
        than 0.
    credit : str
        What it was fitted on.
    """

    FORMAT = "cortexity seizure model"
    COMMAND = "fit-detector"
    SHIPPED = Path(__file__).with_name("seizures.json")

    weights: tuple[int, ...]
    bias: int
    credit: str = ""

    def __post_init__(self) -> None:
        check_weights([*TERMS, "the bias"], [*self.weights, self.bias])

    def _fields(self) -> dict[str, Any]:
        weights = dict(zip(TERMS, self.weights, strict=True))
        return {"credit": self.credit, "bias": self.bias, "weights": weights}

    @classmethod
    def _from_fields(cls, fields: Mapping[str, Any]) -> Self:
        weights = tuple(fields["weights"][term] for term in TERMS)
        return cls(weights, fields["bias"], str(fields.get("credit", "")))

    def _header(self) -> str:
        lines = [
            f"#define SEIZURE_LASTING_WINDOWS {LASTING_WINDOWS}",
            f"#define SEIZURE_REFRACTORY_WINDOWS {_REFRACTORY_WINDOWS}",
            "static const cx_seizure_model SEIZURE_MODEL = "
            f"{{{c_list(self.weights)}, {self.bias}}};",
        ]
        return c_header("seizure_model", "cx_seizure_model.h", lines)
