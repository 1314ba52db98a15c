"""From a text file's bytes to UTF-8."""

import codecs
import re

from tiebout.errors import InputError

_MARKS = {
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


def as_utf8(raw: bytes, encoding: str | None, file: str, notes: list[str]) -> bytes:
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    head = raw[:2000]
    if not (marked or encoding) and head.count(0) > len(head) / 4:
        marked = "utf-16-be" if head[0::2].count(0) > head[1::2].count(0) else "utf-16-le"
    if not (marked or encoding) and b"\0" in head:
        raise InputError(f"{file}: this is not a text file. Save it as CSV, xlsx, Stata or Parquet.")
    if encoding is None and marked is None and raw.isascii():
        return raw
    try:
        text = raw.decode(marked or encoding or "utf-8")
    except LookupError:
        raise InputError(f"{file}: there is no encoding named '{encoding}'. Try cp1252, cp1250 or mac_roman.") from None
    except UnicodeDecodeError as error:
        text = raw.decode("cp1252", errors="replace")
        odd = _NOT_WESTERN.search(text)
        # Valid UTF-8 letters beside an invalid byte mean two files pasted together.
        if marked or encoding or odd or not raw.decode("utf-8", errors="ignore").isascii():
            line = raw.count(b"\n", 0, odd.start() if odd and not (marked or encoding) else error.start) + 1
            raise InputError(
                f"{file}, line {line}: the text is not valid {marked or encoding or 'UTF-8 or Western Windows text'}. "
                "Save the "
                "file as UTF-8, or name its code page, as in encoding: cp1250."
            ) from None
        notes.append(f"{file} is not UTF-8, and was read as Windows-1252. If names look wrong, set encoding.")
    return text.replace("\ufeff", "").encode()
