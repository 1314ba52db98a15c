"""Warnings. Each has a code, which docs/diagnostics.md explains, the quantity that it concerns, and a severity."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, get_args

from tiebout.errors import ModelError

Severity = Literal["minor", "serious", "grave"]

WRONG_SIGN = "wrong_sign"


@dataclass(frozen=True)
class Caveat:
    """`subject` is the parameter or quantity that it should be shown beside."""

    code: str
    subject: str
    severity: Severity
    text: str

    @property
    def is_grave(self) -> bool:
        return self.severity == "grave"


def minor(code: str, subject: str, text: str) -> Caveat:
    """Worth knowing: the number can still be quoted."""
    return Caveat(code, subject, "minor", text)


def serious(code: str, subject: str, text: str) -> Caveat:
    """Quote the number only with this warning."""
    return Caveat(code, subject, "serious", text)


def grave(code: str, subject: str, text: str) -> Caveat:
    """Do not quote the number."""
    return Caveat(code, subject, "grave", text)


def distinct(warnings: Iterable[Caveat]) -> list[Caveat]:
    """A warning that stands beside several parameters is shown once."""
    first: dict[str, Caveat] = {}
    for warning in warnings:
        first.setdefault(warning.text, warning)
    return list(first.values())


def gravest_first(warnings: Iterable[Caveat]) -> list[Caveat]:
    return sorted(distinct(warnings), key=lambda warning: -get_args(Severity).index(warning.severity))


@contextmanager
def diagnostic(what: str, warnings: list[Caveat]) -> Iterator[None]:
    """A diagnostic that cannot be computed is left out with a note, and never stops an estimate."""
    try:
        yield
    except (ArithmeticError, ValueError, ModelError) as error:  # NumPy's LinAlgError is a ValueError
        cause = str(error).partition("\n")[0] or type(error).__name__
        text = f"{what} could not be computed, and is left out ({cause})."
        warnings.append(minor("no_diagnostic", "diagnostics", text))
