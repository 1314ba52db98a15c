"""Residential sorting models. The public interface is `simulate`, `estimate` and `value`; see docs/python.md."""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"
_HOMES = dict.fromkeys(["simulate", "estimate", "value"], "api") | dict.fromkeys(
    ["InputError", "ModelError", "TieboutError"], "errors"
)
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    """On first use, so that a job which needs little imports little."""
    if name not in _HOMES:
        raise AttributeError(f"module 'tiebout' has no attribute '{name}'")
    return getattr(import_module(f"tiebout.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
