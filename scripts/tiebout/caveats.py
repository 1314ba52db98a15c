"""Warnings. Each has a code, which docs/diagnostics.md explains, the quantity that it concerns, and a severity."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, get_args

from tiebout.errors import ModelError

Severity = Literal["minor", "serious", "grave"]

WRONG_SIGN = "wrong_sign"
DATA = "data"  # the subject of a warning that the inputs may be wrong. It counts against every answer from them


@dataclass(frozen=True)
class Caveat:
    """A warning about a result.

    `code` names its entry in docs/diagnostics.md, `subject` is the parameter or quantity that it should be shown
    beside, and `text` is what the user reads.
    """

    code: str
    subject: str
    severity: Severity
    text: str

    @property
    def is_grave(self) -> bool:
        """Whether the number that it concerns should not be quoted."""
        return self.severity == "grave"


class Message(str):
    """A warning as Python's users get it: a string that also has the warning's `code` and `severity`."""

    code: str
    severity: Severity

    @classmethod
    def of(cls, warning: Caveat) -> "Message":
        """The text of a warning, with its code and severity."""
        message = cls(warning.text)
        message.code, message.severity = warning.code, warning.severity
        return message


class TieboutWarning(UserWarning):
    """A warning that is raised, with the same `code` and `severity`."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.code, self.severity = message.code, message.severity


# What reading the tables has to report: plain notes, and warnings of anything that can move an answer.
Notes = list[str | Caveat]


def minor(code: str, subject: str, text: str) -> Caveat:
    """A warning that is worth knowing, though the number can still be quoted."""
    return Caveat(code, subject, "minor", text)


def serious(code: str, subject: str, text: str) -> Caveat:
    """A warning that must go with the number wherever it is quoted."""
    return Caveat(code, subject, "serious", text)


def grave(code: str, subject: str, text: str) -> Caveat:
    """A warning that the number should not be quoted at all."""
    return Caveat(code, subject, "grave", text)


def distinct(warnings: Iterable[Caveat]) -> list[Caveat]:
    """The first warning with each text, so that one which stands beside several parameters is shown once."""
    first: dict[str, Caveat] = {}
    for warning in warnings:
        first.setdefault(warning.text, warning)
    return list(first.values())


def gravest_first(warnings: Iterable[Caveat]) -> list[Caveat]:
    """The distinct warnings, from grave to minor, and otherwise in their own order."""
    return sorted(distinct(warnings), key=lambda warning: -get_args(Severity).index(warning.severity))


@contextmanager
def diagnostic(what: str, warnings: list[Caveat]) -> Iterator[None]:
    """If the block cannot compute the diagnostic `what`, add a minor warning and let the estimate go on."""
    try:
        yield
    except (ArithmeticError, ValueError, ModelError) as error:  # NumPy's LinAlgError is a ValueError
        cause = str(error).partition("\n")[0] or type(error).__name__
        text = f"{what} could not be computed, and is left out ({cause})."
        warnings.append(minor("no_diagnostic", "diagnostics", text))
