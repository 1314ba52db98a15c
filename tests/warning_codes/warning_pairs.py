"""A warning's code, with an input on each side of its cause."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import pytest


class Pair(NamedTuple):
    """`run` gives warnings. They hold `code` when its keywords are `fires`, and not when they are `quiet`."""

    code: str
    run: Callable[..., Iterable]
    fires: dict
    quiet: dict

    def codes(self, keywords):
        """Plain notes have no code."""
        return {item.code for item in self.run(**keywords) if hasattr(item, "code")}


def each(pairs):
    return pytest.mark.parametrize("pair", pairs, ids=[f"{pair.code}-{pair.run.__name__}" for pair in pairs])
