"""Help with a name that was not found."""

import difflib
from collections.abc import Iterable

from tiebout.errors import listing


def suggestion(word: str, choices: Iterable[object]) -> str:
    """The nearest choices to a word that is not among them, or else all of them."""
    by_case = {str(choice).casefold(): str(choice) for choice in choices}
    near = difflib.get_close_matches(word.casefold(), by_case, n=2)
    near = (
        near
        or [
            key
            for key in by_case
            if len(key) > 3 and (key.startswith(word.casefold()) or word.casefold().startswith(key))
        ][:2]
    )
    if near:
        return "Did you mean " + " or ".join(f"'{by_case[key]}'" for key in near) + "?"
    return f"Choose from: {listing(by_case.values(), 20) or 'nothing yet'}."
