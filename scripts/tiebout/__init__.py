"""Residential sorting models. The public interface is in docs/python.md."""

from importlib import import_module
from typing import Any

__version__ = "0.4.0"
_MODULE_OF = {
    "run": "results_folder",
    "open_results": "results_folder",
    "simulate": "api",
    "estimate": "api",
    "value": "api",
    "table": "api",
    "Results": "results_folder",
    "Simulation": "api",
    "Estimate": "api",
    "Answer": "report.notebook",
    "Table": "report.notebook",
    "TieboutWarning": "warnings",
    "InputError": "errors",
    "ModelError": "errors",
    "TieboutError": "errors",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that a job which needs little imports little."""
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'tiebout' has no attribute '{name}'")
    return getattr(import_module(f"tiebout.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
