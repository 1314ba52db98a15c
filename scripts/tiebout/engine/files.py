"""Write files so that a reader never meets half of one."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tiebout.errors import whole_lists

DRAFT = ".draft-"


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Give a draft path for a file or folder, which takes the real name only once it is whole."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{DRAFT}{os.getpid()}-{path.name}")
    remove(draft)
    try:
        yield draft
        if draft.is_dir():
            remove(path)
        draft.replace(path)
    finally:
        remove(draft)


def remove(path: Path) -> None:
    """Delete a file or a whole folder, if it is there."""
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def drafts(folder: Path) -> list[Path]:
    """Those that stopped jobs have left anywhere in a folder."""
    return list(folder.rglob(f"{DRAFT}[0-9]*-*"))


def lists_note(messages: Iterable[str], path: Path) -> str:
    """If any message cuts a list short, write the whole lists, and return a line that says where."""
    text = whole_lists(messages)
    if not text:
        return ""
    for place in (path, Path(tempfile.gettempdir(), f"tiebout-{os.getpid()}-{path.name}")):
        with suppress(OSError), atomic(place) as draft:
            draft.write_text(text, encoding="utf-8")
        if place.is_file():
            return f"\nThe whole lists are in {place}."
    return ""
