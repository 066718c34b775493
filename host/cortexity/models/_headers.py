"""Any model as a header for plain C."""

from collections.abc import Mapping
from typing import Any

from cortexity.measures._depth_model import DepthModel
from cortexity.measures._model_files import FittedModel, ModelPath, parsed
from cortexity.measures._seizure_model import SeizureModel
from cortexity.measures._state_model import StateModel

_KINDS: list[type[FittedModel]] = [DepthModel, SeizureModel, StateModel]
_SHIPPED = {kind.SHIPPED.stem: kind.SHIPPED for kind in _KINDS if kind.SHIPPED}


def _of_any_kind(fields: Mapping[str, Any]) -> FittedModel:
    kind = next((kind for kind in _KINDS if fields["format"] == kind.FORMAT), _KINDS[0])
    return kind._checked(fields)


def model_header(model: ModelPath) -> str:
    """The text of a C header that defines a model, for the kernels in c_kernels/.

    Parameters
    ----------
    model : path or str
        A file that a fit wrote, or "depth" or "seizures" for a model that comes with the package.

    Returns
    -------
    str

    Examples
    --------
    >>> "static const cx_seizure_model SEIZURE_MODEL" in model_header("seizures")
    True
    """
    return parsed(_SHIPPED.get(str(model), model), _of_any_kind, "a model from a fit")._header()
