"""The figures' fonts. The usual one is a short copy of Matplotlib's, since a PDF is slow to pick its letters."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import matplotlib
from fontTools import subset
from matplotlib.font_manager import findSystemFonts, fontManager
from matplotlib.ft2font import FT2Font

from tiebout.engine.files import atomic
from tiebout.engine.provenance import hash_of, sha256
from tiebout.numerics.cache import cache_root

WHOLE, SHORT = "DejaVu Sans", "DejaVu Sans Short"
# Western letters, Greek, and the signs that figures use. Any other character comes from the whole font.
CHARACTERS = [*range(0x20, 0x100), *range(0x3B1, 0x3CA), *range(0x2013, 0x2027), 0x20AC, 0x2212, 0xFB01, 0xFB02]
_FAMILY_NAMES, _POSTSCRIPT_NAME = (1, 4, 16), 6  # the numbers of entries in a font's table of names


@contextmanager
def short_font(names: str = "") -> Iterator[str]:
    """Use it for the figures that are made and saved within. If the cache cannot hold it, they are only slower.

    Letters of the user's `names` that it lacks come from an installed font. Yields those that no font has.
    """
    whole = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf")
    key = hash_of([sha256(whole), sha256(Path(__file__))])
    path = cache_root() / f"font-{key}.ttf"
    families = [WHOLE]
    with suppress(OSError, RuntimeError):  # FreeType's error for a damaged file
        if not path.exists():
            _shorten(whole, path)
        fontManager.addfont(path)
        families = [SHORT, WHOLE]
    others, lacking = _fonts_for({sign for sign in names if sign.isprintable() and not sign.isascii()}, whole)
    with matplotlib.rc_context({"font.family": families + others}):
        yield "".join(sorted(lacking))


def _fonts_for(letters: set[str], usual: Path) -> tuple[list[str], set[str]]:
    """The installed families that supply the `letters` which the `usual` font lacks, and any that are left."""
    families: list[str] = []
    letters = letters - _letters_of(str(usual)) if letters else letters
    # Regular faces first. Matplotlib's own list of fonts may be older than an installation.
    for path in sorted(findSystemFonts(), key=lambda path: ("Regular" not in path, path)) if letters else ():
        with suppress(OSError, RuntimeError):
            if letters & _letters_of(path):
                fontManager.addfont(path)
                families.append(FT2Font(path).family_name)
                letters = letters - _letters_of(path)
        if not letters:
            break
    return families, letters


def _letters_of(path: str) -> set[str]:
    return set(map(chr, FT2Font(path).get_charmap()))


def _shorten(whole: Path, path: Path) -> None:
    options = subset.Options(glyph_names=True, notdef_outline=True, legacy_kern=True, name_IDs=["*"])
    options.drop_tables = ["FFTM", "MATH"]
    with subset.load_font(whole, options) as font, atomic(path) as draft:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=CHARACTERS)
        subsetter.subset(font)
        for entry in font["name"].names:
            if entry.nameID in (*_FAMILY_NAMES, _POSTSCRIPT_NAME):
                entry.string = SHORT.replace(" ", "") if entry.nameID == _POSTSCRIPT_NAME else SHORT
        font.save(draft)
