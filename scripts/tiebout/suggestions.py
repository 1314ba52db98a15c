"""Help with a name that was not found."""

import difflib
from collections.abc import Iterable

from tiebout.errors import listing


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
