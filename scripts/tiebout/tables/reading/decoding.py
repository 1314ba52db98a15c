"""From a text file's bytes to UTF-8."""

import codecs
import re
from itertools import islice

from tiebout.errors import InputError, listing
from tiebout.warnings import Notes

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What Western European text does not hold, but other code pages read as Windows-1252 do.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{3}|[a-z][À-Þ]|[^\x00-\x7fÀ-ÿœŒ\xa0€£¥°²§ºª«»\u2013\u2014\u2018\u2019\u201c\u201d\u2026]|[£¥§°][^\W\d_]|[a-z][£¥§\u2013\u2014\u201c\u2026][a-z]"
)
_ESCAPED = re.compile("[\udc80-\udcff]")  # what Python makes of a byte that is not UTF-8
MOST_STRAYS, LINES_A_STRAY = 5, 10


def as_utf8(raw: bytes, encoding: str | None, file: str, notes: Notes) -> bytes:
    """Recode a text file as UTF-8, with no byte order mark.

    A mark in the file overrides the study's `encoding`. With neither, the text may be UTF-16, UTF-8 or Windows-1252.
    """
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(raw[:2000], file)
    if not known and encoding is None and raw.isascii():
        return raw
    try:
        text = raw.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"{file}: there is no encoding named '{encoding}'. Try cp1252, cp1250 or mac_roman.") from None
    except UnicodeDecodeError as error:
        text = raw.decode("cp1252", errors="replace")
        not_western = _NOT_WESTERN.search(text)
        # Valid UTF-8 letters beside an invalid byte mean two files pasted together.
        is_mixed = not raw.decode("utf-8", errors="ignore").isascii()
        if not known and (not_western or is_mixed) and (mended := _with_stray_bytes(raw, is_mixed, file, notes)):
            return mended.encode()
        if known or not_western or is_mixed:
            position = not_western.start() if not_western and not known else error.start
            line = raw.count(b"\n", 0, position) + 1
            raise InputError(
                f"{file}, line {line}: the text is not valid {known or 'UTF-8 or Western Windows text'}. "
                "Save the file as UTF-8, or name its code page, as in encoding: cp1250."
            ) from None
        notes.append(f"{file} is not UTF-8, and was read as Windows-1252. If names look wrong, set encoding.")
    return text.replace("\ufeff", "").encode()


def _with_stray_bytes(raw: bytes, is_utf8: bool, file: str, notes: Notes) -> str | None:
    """The text, if only a rare byte is out of place. That byte is read as in Windows-1252."""
    text = raw.decode("utf-8", "surrogateescape") if is_utf8 else raw.decode("cp1252", "replace")
    strays = list(islice((_ESCAPED if is_utf8 else _NOT_WESTERN).finditer(text), MOST_STRAYS + 1))
    if len(strays) > min(MOST_STRAYS, text.count("\n") / LINES_A_STRAY):
        return None
    lines = [text.count("\n", 0, stray.start()) + 1 for stray in strays]
    notes.append(
        f"{file}, line {listing(lines)}: a stray byte is read as in Windows-1252. If a name looks wrong, set encoding."
    )
    return _ESCAPED.sub(lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text)


def _unmarked_utf16(head: bytes, file: str) -> str | None:
    """The kind of UTF-16 that a file's many zero bytes point to. A few of them mean that it is not text at all."""
    if head.count(0) > len(head) / 4:
        return "utf-16-be" if head[0::2].count(0) > head[1::2].count(0) else "utf-16-le"
    if b"\0" in head:
        raise InputError(f"{file}: this is not a text file. Save it as CSV, xlsx, Stata or Parquet.")
    return None
