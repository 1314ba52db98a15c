"""Errors whose message is written for the user, and is shown without a traceback."""

from collections.abc import Iterable


class TieboutError(Exception):
    """Base of every error that tiebout raises on purpose."""


class InputError(TieboutError):
    """A study file or table is wrong. `problems` has one sentence for each thing to fix."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return f"{len(self.problems)} problems:\n" + "\n".join(f"  - {problem}" for problem in self.problems)


class ModelError(TieboutError):
    """The model cannot answer: it is not identified, or has no solution at these values."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join names for a message, counting those that do not fit."""
    names = list(items)
    return ", ".join(map(str, names[:most])) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def unexpected(error: Exception, log: str) -> str:
    """The message for an error that tiebout did not raise on purpose."""
    return f"tiebout met an error of its own ({type(error).__name__}: {error}). The details are in {log}."
