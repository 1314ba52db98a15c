"""Errors whose message is written for the user, and is shown without a traceback."""

import difflib
from collections.abc import Iterable
from itertools import islice
from typing import Any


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


_CUT_LISTS: dict[str, Any] = {}
_MOST_CUT_LISTS = 500


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join names for a message, counting those that do not fit. `whole_lists` can give the rest."""
    names: Any = items if hasattr(items, "shape") else list(items)  # an array of millions is not copied
    text = ", ".join(map(str, islice(names, most)))
    if len(names) > most:
        text += f" and {len(names) - most:,} more"
        _CUT_LISTS[text] = names
        if len(_CUT_LISTS) > _MOST_CUT_LISTS:
            del _CUT_LISTS[next(iter(_CUT_LISTS))]
    return text


def whole_lists(messages: Iterable[str]) -> str:
    """For a file: each of this process's messages that cut a list short, and below it the whole list."""
    parts = [
        "\n  ".join([message, *map(str, names)])
        for message in messages
        for short, names in _CUT_LISTS.items()
        if short in message
    ]
    return "".join(f"{part}\n\n" for part in parts)


def unexpected(error: Exception, log: str) -> str:
    """The message for an error that tiebout did not raise on purpose."""
    return f"tiebout met an error of its own ({type(error).__name__}: {error}). The details are in {log}."


def nearest(word: str, choices: Iterable[object]) -> list[str]:
    """At most two choices that a word may be a slip for."""
    by_case, word = {str(choice).casefold(): str(choice) for choice in choices}, word.casefold()
    near = difflib.get_close_matches(word, by_case, n=2)
    near = near or [key for key in by_case if len(key) > 3 and (key.startswith(word) or word.startswith(key))][:2]
    return [by_case[key] for key in near]


def suggestion(word: str, choices: Iterable[object]) -> str:
    """The nearest choices to a word that is not among them, or else all of them."""
    choices = list(dict.fromkeys(choices))
    if near := nearest(word, choices):
        return "Did you mean " + " or ".join(f"'{choice}'" for choice in near) + "?"
    return f"Choose from: {listing(choices, 20) or 'nothing yet'}."
