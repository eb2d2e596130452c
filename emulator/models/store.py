"""The stored form of models: its version, and which class rebuilds each kind."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from ..errors import InputError
from ..interfaces import Model
from ..json_object import JsonObject

FORMAT = "pvemu-model"
FORMAT_VERSION = 1


class _Rebuilder(Protocol):
    def from_dict(self, stored: JsonObject) -> Model: ...


_Class = TypeVar("_Class", bound=_Rebuilder)
_KINDS: dict[str, _Rebuilder] = {}


def stored_as(kind: str) -> Callable[[_Class], _Class]:
    """Marks the class whose `from_dict` rebuilds this kind. The package's `__init__` must import it."""

    def register(model_class: _Class) -> _Class:
        _KINDS[kind] = model_class
        return model_class

    return register


def model_from_dict(stored: JsonObject) -> Model:
    """The model that `Model.to_dict` or a model file describes."""
    version = stored.get("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise InputError(f"The model's format version must be a whole number from 1 up, not {version!r}.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"The model has format version {version}, newer than version {FORMAT_VERSION} that this pvemu reads. "
            "Upgrade pvemu."
        )
    kind = stored.get("kind")
    if not isinstance(kind, str) or kind not in _KINDS:
        raise InputError(f"Unknown kind of model {kind!r}. This pvemu knows {', '.join(sorted(_KINDS))}.")
    try:
        return _KINDS[kind].from_dict({key: value for key, value in stored.items() if not key.startswith("format")})
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise InputError(f"The model is damaged: {cause}. Fit it again.") from None
