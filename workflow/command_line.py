"""What the user's own words to Snakemake say of this run. Snakemake has no public way to ask."""

import os
import re
from collections.abc import Sequence
from itertools import takewhile

from tiebout.engine.orders import Forcing

_LOOKING = {"--dag", "--rulegraph", "--filegraph", "--summary", "--detailed-summary", "--lint"}


def only_looks(words: Sequence[str]) -> bool:
    """Whether no job will run, and nothing will be changed."""
    return is_dry_run(words) or any(
        word in _LOOKING or word.startswith("--list") or _has_flag(word, "lSD") for word in words
    )


def is_dry_run(words: Sequence[str]) -> bool:
    return any(word in ("--dry-run", "--dryrun") or _has_flag(word, "n") for word in words)


def forcing(words: Sequence[str]) -> Forcing:
    if any(word == "--forceall" or _has_flag(word, "F") for word in words):
        return Forcing(everything=True)
    names: list[str] = []
    for position, word in enumerate(words):
        option, _, value = word.partition("=")
        if option in ("--forcerun", "-R"):
            names += [value] if value else takewhile(lambda name: not name.startswith("-"), words[position + 1 :])
        elif word == "--force" or _has_flag(word, "f"):  # the targets are among the words, and no other is a job's name
            names += words
    return Forcing(names=sorted(set(map(os.path.normpath, names))))


def _has_flag(word: str, letters: str) -> bool:
    """Short options may be joined, as in -np."""
    return re.fullmatch(f"-[npqkfFlSD]*[{letters}][npqkfFlSD]*", word) is not None
