"""Read a shapefile's text in the right encoding, which the file often does not state."""

import codecs

import pandas as pd

from tiebout.errors import InputError
from tiebout.warnings import Notes

# Every byte is one letter of Latin-1, so text that is read this way can be turned back into its bytes.
AS_BYTES = "ISO-8859-1"


def recoded(
    attributes: pd.DataFrame, encoding: str | None, file: str, notes: Notes, *, has_cpg: bool
) -> pd.DataFrame | None:
    """Decode attributes that were read `AS_BYTES`, or return None if the file's own code page is to be used.

    The study's `encoding` comes first, unless the file has a .cpg and is plainly UTF-8.
    """
    text_columns = [name for name in attributes if pd.api.types.is_string_dtype(attributes[name].dropna())]
    texts = {*attributes.columns, *(text for name in text_columns for text in attributes[name].dropna().unique())}
    accented = sorted(text for text in texts if not text.isascii())
    if not accented:
        return attributes
    as_utf8 = _decoded(accented, "utf-8")
    if encoding and not (has_cpg and as_utf8):
        spelling = _decoded_as_asked(accented, encoding, file)
    elif as_utf8:
        spelling = as_utf8
        if not has_cpg:
            notes.append(f"{file} has no .cpg file to state its encoding, and was read as UTF-8, which its text fits.")
    else:
        if not has_cpg:
            notes.append(f"{file} is not UTF-8, and has no .cpg file. If names look wrong, set encoding.")
        return None
    columns = {name: attributes[name].map(spelling).fillna(attributes[name]) for name in text_columns}
    return attributes.assign(**columns).rename(columns=spelling)


def _decoded_as_asked(texts: list[str], encoding: str, file: str) -> dict[str, str]:
    try:
        spelling = _decoded(texts, encoding)
    except LookupError:
        raise InputError(f"{file}: there is no encoding named '{encoding}'. Try cp1252, cp1250 or mac_roman.") from None
    if not spelling:
        raise InputError(f"{file}: the text is not valid {encoding}. Name its code page, as in encoding: cp1250.")
    return spelling


def _decoded(texts: list[str], encoding: str) -> dict[str, str]:
    """What each text says in an encoding. It is empty if they are not in that encoding."""
    decoder = codecs.getincrementaldecoder(encoding)  # which allows a last letter that the field's width cut in two
    try:
        spelling = {text: decoder().decode(text.encode(AS_BYTES)) for text in texts}
    except UnicodeError:
        return {}
    only_lost_letters = all(text.isascii() for text in spelling.values())
    return {} if only_lost_letters else spelling
