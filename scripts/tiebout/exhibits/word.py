"""Set a table in Word, with a journal's rules and no others."""

import io
import zipfile
from pathlib import Path
from typing import Any

from tiebout.exhibits.grid import Grid

POINTS = 9.5
WIDE = 7  # with more columns than this, the page is turned


def write_word(grid: Grid, title: str, note: str, path: Path) -> None:
    from docx import Document
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Inches, Pt

    document = Document()
    style, section = document.styles["Normal"], document.sections[0]
    style.font.name, style.font.size, style.paragraph_format.space_after = "Times New Roman", Pt(POINTS), Pt(1)
    section.left_margin = section.right_margin = Inches(1)
    if len(grid.columns) > WIDE:
        section.page_width, section.page_height = section.page_height, section.page_width
    document.add_paragraph().add_run(_printable(title)).bold = True
    rows = [grid.columns, *grid.rows]
    table = document.add_table(len(rows), len(grid.columns))
    for number, (texts, row) in enumerate(zip(rows, table.rows)):
        sides = ["top"] * (number in (0, 1, len(rows) - grid.foot)) + ["bottom"] * (number == len(rows) - 1)
        for cell, text, is_left in zip(row.cells, texts, grid.left):
            cell.text = _printable(text)
            cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.LEFT if is_left else WD_ALIGN_PARAGRAPH.CENTER
            _rule(cell, sides)
    document.add_paragraph().add_run(_printable(note)).font.size = Pt(POINTS - 1)
    document.core_properties.author = document.core_properties.comments = ""
    saved = io.BytesIO()
    document.save(saved)
    # Without the time of saving, the same table gives the same bytes.
    with zipfile.ZipFile(saved) as dated, zipfile.ZipFile(path, "w") as plain:
        for name in dated.namelist():
            plain.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED)


def _printable(text: str) -> str:
    """Word's XML cannot hold control characters."""
    return "".join(sign if sign >= " " or sign == "\n" else " " for sign in text)


def _rule(cell: Any, sides: list[str]) -> None:
    from docx.oxml import parse_xml
    from docx.oxml.ns import nsdecls

    if sides:  # python-docx has no call for borders, so its documentation edits the cell's XML
        lines = "".join(f'<w:{side} w:val="single" w:sz="6"/>' for side in sides)
        cell._tc.get_or_add_tcPr().append(parse_xml(f"<w:tcBorders {nsdecls('w')}>{lines}</w:tcBorders>"))
