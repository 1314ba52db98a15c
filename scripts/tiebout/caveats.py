"""Warnings. Each has a code, which docs/diagnostics.md explains, the quantity that it concerns, and a severity."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["minor", "serious", "grave"]

WRONG_SIGN = "wrong_sign"


@dataclass(frozen=True)
class Caveat:
    """`subject` is the parameter or quantity that it should be shown beside."""

    code: str
    subject: str
    severity: Severity
    text: str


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
