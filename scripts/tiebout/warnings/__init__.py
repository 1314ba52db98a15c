"""Warnings about results. They are stored with the result that they concern, and shown beside it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import get_args

from tiebout.errors import ModelError
from tiebout.warnings.registry import KINDS, Kind, Severity

DATA = "data"  # the subject of a warning about the inputs as a whole


@dataclass(frozen=True)
class ResultWarning:
    """`subject` is the parameter or quantity that it should be shown beside, and `text` is what the user reads."""

    code: str
    subject: str
    severity: Severity
    text: str

    @property
    def kind(self) -> Kind:
        return KINDS[self.code]

    @property
    def is_grave(self) -> bool:
        """Whether the number that it concerns should not be quoted."""
        return self.severity == "grave"


def warn(code: str, subject: str, text: str) -> ResultWarning:
    """A warning with the severity that the registry gives its code."""
    return ResultWarning(code, subject, KINDS[code].severity, text)


class Message(str):
    """A warning as Python's users get it: a string that also has the warning's `code` and `severity`."""

    code: str
    severity: Severity

    @classmethod
    def of(cls, warning: ResultWarning) -> "Message":
        message = cls(warning.text)
        message.code, message.severity = warning.code, warning.severity
        return message


class TieboutWarning(UserWarning):
    """A warning that is raised, with the same `code` and `severity`."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.code, self.severity = message.code, message.severity


# What reading the tables has to report: plain notes, and warnings of anything that can move an answer.
Notes = list[str | ResultWarning]


def distinct(warnings: Iterable[ResultWarning]) -> list[ResultWarning]:
    """The first warning with each text, so that one which stands beside several parameters is shown once."""
    first: dict[str, ResultWarning] = {}
    for warning in warnings:
        first.setdefault(warning.text, warning)
    return list(first.values())


def gravest_first(warnings: Iterable[ResultWarning]) -> list[ResultWarning]:
    """The distinct warnings, from grave to minor, and otherwise in their own order."""
    return sorted(distinct(warnings), key=lambda warning: -get_args(Severity).index(warning.severity))


@contextmanager
def diagnostic(what: str, warnings: list[ResultWarning]) -> Iterator[None]:
    """If the block cannot compute the diagnostic `what`, add a minor warning and let the estimate go on."""
    try:
        yield
    except (ArithmeticError, ValueError, ModelError) as error:  # NumPy's LinAlgError is a ValueError
        cause = str(error).partition("\n")[0] or type(error).__name__
        text = f"{what} could not be computed, and is left out ({cause})."
        warnings.append(warn("no_diagnostic", "diagnostics", text))
