"""The type of an object on its way to or from JSON, where a value may be anything until it is checked."""

from typing import Any

JsonObject = dict[str, Any]
