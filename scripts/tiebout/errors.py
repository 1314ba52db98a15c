"""Errors whose message is written for the user, and is shown without a traceback."""

import difflib
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any


class TieboutError(Exception):
    """Base of every error that tiebout raises on purpose.

    Parameters
    ----------
    *args : str
        The message, which is written for the user.

    See Also
    --------
    InputError : A setting or a table is wrong.
    ModelError : The model cannot answer.

    Examples
    --------
    >>> import tiebout
    >>> try:
    ...     tiebout.simulate(1)
    ... except tiebout.TieboutError as error:
    ...     print(error)
    simulate needs at least two communities, and noise of zero or more.
    """


class InputError(TieboutError):
    """A study file, a setting or a table is wrong.

    Parameters
    ----------
    *problems : str
        One message for each thing to fix.

    Attributes
    ----------
    problems : list of str
        The same messages. For a DataFrame, their row numbers are positions, counted from zero.

    Examples
    --------
    >>> import tiebout
    >>> tables = tiebout.simulate().tables
    >>> try:
    ...     tiebout.estimate(tables, {"model": "jiont"}, amenities=["school"])
    ... except tiebout.InputError as error:
    ...     print(error.problems[0])
    estimate(), key specifications.estimate: there is no model 'jiont'. Did you mean 'joint'?
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return f"{len(self.problems)} problems:\n" + "\n".join(f"  - {problem}" for problem in self.problems)


class ModelError(TieboutError):
    """The model cannot answer: it is not identified, or has no solution at these values.

    Parameters
    ----------
    *args : str
        The message, which says why.

    Examples
    --------
    >>> import tiebout
    >>> issubclass(tiebout.ModelError, tiebout.TieboutError)
    True
    """


# The whole of each list that `listing` has lately cut short, by its short text.
_CUT_LISTS: dict[str, Any] = {}
_MOST_CUT_LISTS = 500


def in_words(items: Sequence[str]) -> str:
    """As in 'a, b and c'."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join names for a message, counting those that do not fit. `whole_lists` can give the rest."""
    names: Any = items if hasattr(items, "shape") else list(items)  # an array of millions is not copied
    text = ", ".join(map(str, islice(names, most)))
    if len(names) > most:
        text += f" and {len(names) - most:,} more"
        _CUT_LISTS[text] = names
        if len(_CUT_LISTS) > _MOST_CUT_LISTS:
            oldest = next(iter(_CUT_LISTS))
            del _CUT_LISTS[oldest]
    return text


def whole_lists(messages: Iterable[str]) -> str:
    """Text for a log: each message in which this process cut a list short, and below it the whole list."""
    paragraphs = []
    for message in messages:
        for short, names in _CUT_LISTS.items():
            if short in message:
                paragraphs.append("\n  ".join([message, *map(str, names)]) + "\n\n")
    return "".join(paragraphs)


def unexpected(error: Exception, log: str) -> str:
    """The message for an error that tiebout did not raise on purpose."""
    return f"tiebout met an error of its own ({type(error).__name__}: {error}). The details are in {log}."


def nearest(word: str, choices: Iterable[object]) -> list[str]:
    """At most two choices that a word may be a slip for."""
    spelling = {str(choice).casefold(): str(choice) for choice in choices}
    word = word.casefold()
    near = difflib.get_close_matches(word, spelling, n=2)
    if not near:
        near = [key for key in spelling if len(key) > 3 and (key.startswith(word) or word.startswith(key))][:2]
    return [spelling[key] for key in near]


def suggestion(word: str, choices: Iterable[object]) -> str:
    """A sentence that offers the choices nearest to an unknown word, or lists them if none is near."""
    choices = [choice for choice in dict.fromkeys(choices) if not str(choice).startswith("_")]  # those are our own
    near = nearest(word, choices)
    if near:
        return "Did you mean " + " or ".join(f"'{choice}'" for choice in near) + "?"
    return f"Choose from: {listing(choices, 20) or 'nothing yet'}."
