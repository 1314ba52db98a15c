"""Guess which unmatched names in two tables mean one place. A guess is only ever shown, and never applied."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import yaml

from tiebout.errors import listing

_MOST_PAIRS = 500_000  # of names to compare, which takes a second or two
_LEAST_LIKENESS = 0.8  # of two spellings, as difflib measures it
# Words that one publisher adds to a name and another omits.
_FILLER = re.compile(
    r"the|of|and|city|town|township|village|borough|county|cdp|schools?|district|public|unified|elementary|elem|[iu]?sd"
)
# Words that make another place of a name, as in North Andover.
_QUALIFIERS = {"north", "south", "east", "west", "new", "upper", "lower"}
_ABBREVIATIONS = {"st": "saint", "mt": "mount", "ft": "fort", "intl": "international"}


class _Name(NamedTuple):
    """A name's `letters` without spaces or marks, the same for its `core` without filler, and the core's words."""

    letters: str
    core: str
    words: frozenset[str]
    numbers: frozenset[str]


def _parsed(name: str) -> _Name:
    plain = "".join(char for char in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(char))
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"['\u2019]|(?<=\d)\.0+$", "", plain))
    words = [_ABBREVIATIONS.get(word, word.lstrip("0") or "0") for word in words]
    core = [word for word in words if not _FILLER.fullmatch(word)] or words
    return _Name("".join(words), "".join(core), frozenset(core), frozenset(filter(str.isdecimal, core)))


def _likeness(one: _Name, other: _Name) -> float:
    """A score from 0, for names that should not be paired, to 1, for those that differ only in their marks."""
    if not one.core or not other.core or (one.numbers and other.numbers and one.numbers != other.numbers):
        return 0
    if one.letters == other.letters:
        return 1
    if one.core == other.core:
        return 0.95
    if (one.words ^ other.words) & _QUALIFIERS:
        return 0
    shared = one.words & other.words
    if shared in (one.words, other.words):
        return 0.8 + 0.1 * len(shared) / len(one.words | other.words)
    if one.core[0] != other.core[0]:  # a slip is seldom in the first letter, and this spares most comparisons
        return 0
    matcher = difflib.SequenceMatcher(None, one.core, other.core)
    if matcher.real_quick_ratio() < _LEAST_LIKENESS or matcher.quick_ratio() < _LEAST_LIKENESS:
        return 0
    return 0.8 * matcher.ratio() if matcher.ratio() >= _LEAST_LIKENESS else 0


def best_guesses(spare: Iterable[str], lacking: Iterable[str]) -> dict[str, str]:
    """Pair a table's `spare` names with those that it is `lacking`, one to one. A tie gives no guess."""
    olds, news = sorted(set(spare)), sorted(set(lacking))
    if not 0 < len(olds) * len(news) <= _MOST_PAIRS:
        return {}
    targets = [(new, _parsed(new)) for new in news]
    pairs_by_score: dict[float, list[tuple[str, str]]] = {}
    for old in olds:
        parsed = _parsed(old)
        for new, target in targets:
            score = _likeness(parsed, target)
            if score:
                pairs_by_score.setdefault(score, []).append((old, new))
    guesses: dict[str, str] = {}
    settled: set[str] = set()
    for score in sorted(pairs_by_score, reverse=True):
        pairs = [pair for pair in pairs_by_score[score] if settled.isdisjoint(pair)]
        claims = Counter(name for pair in pairs for name in pair)
        guesses |= {old: new for old, new in pairs if claims[old] == claims[new] == 1}
        settled.update(claims)
    return dict(sorted(guesses.items()))


def rename_advice(guesses: dict[str, str], column: str, file: str) -> str:
    """The end of a message, with the `guesses` as a key to paste into the study. It is empty if there are none."""
    if not guesses:
        return ""
    block = yaml.safe_dump({column: guesses}, default_flow_style=True, allow_unicode=True, width=float("inf"))
    return f" Check these guesses, and paste the right ones into the study's entry for {file}: rename: {block.strip()}"


def both_sides(spare: Iterable[str], lacking: Iterable[str], column: str, file: str) -> str:
    """The end of a message: the `spare` names of `file`, those that it is `lacking`, and guesses that pair them.

    It is empty unless both sides have unmatched names.
    """
    spare, lacking = list(spare), list(lacking)
    if not spare or not lacking:
        return ""
    guesses = best_guesses(spare, lacking)
    # The names without a guess come first, since the block shows the others.
    guessed = {*guesses, *guesses.values()}
    own, others = (
        listing(f"'{name}'" for name in sorted(names, key=guessed.__contains__)) for names in (spare, lacking)
    )
    advice = rename_advice(guesses, column, file)
    by_hand = f" If two are the same, give that file rename: {{{column}: {{OLD: NEW}}}}."
    return f" Unmatched in {file}: {own}. Unmatched on the other side: {others}.{advice or by_hand}"
