"""A paper's table in its own rows and columns, with each study's number beside or beneath the published one."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from tiebout.exhibits.grid import FIXED, SUBSCRIPT, UNQUOTABLE, WARNED, Grid
from tiebout.exhibits.numbers import number, places_for, to_places
from tiebout.exhibits.pieces import mark_of
from tiebout.models.common.estimate_tables import MARKS
from tiebout.models.common.published import Exhibit, Paper
from tiebout.report.papers.layout import Layout
from tiebout.report.papers.sources import PUBLIC, STAND_IN, Source
from tiebout.report.scorecard import Cell

PUBLISHED, NOT_RUN, NO_VALUE = "Published", "not run", "\N{EN DASH}"
MOST_ACROSS = 7  # with more columns than this in all, the studies go beneath the published number and not beside it
OTHER_ROWS = "*"


class Place(NamedTuple):
    """A cell of the paper's table. `panel` is the published exhibit that it must come from, if it has one."""

    panel: str
    row: str
    column: str

    @property
    def name(self) -> str:
        """As the published file has it, such as 'mu_y [column_1]'."""
        return self.column.replace("{}", self.row) if "{}" in self.column else f"{self.row} [{self.column}]"


class Entry(NamedTuple):
    """One source's number in the paper's units, its error, and the two as text. `kind` is the scorecard's."""

    value: float = math.nan
    error: float = math.nan
    above: str = ""
    below: str = ""
    status: str = ""
    kind: str = ""


@dataclass(frozen=True)
class Sheet:
    """`digits` has each published number as it is printed. Unless `public_was_run`, its place is marked as not run."""

    layout: Layout
    paper: Paper
    digits: dict[tuple[str, str], tuple[str, str]]
    sources: list[Source]
    public_was_run: bool

    @cached_property
    def _cells(self) -> dict[str, dict[tuple[str, str], tuple[Cell, str]]]:
        """Each source's cells and their kinds, by exhibit and name."""
        return {
            source.label: {
                (exhibit.exhibit, f"{cell.row} [{cell.heading}]"): (cell, _kind(source, self.paper, exhibit, cell))
                for exhibit, output in source.answers
                for cell in source.scorecard.cells(self.paper, exhibit, output)
            }
            for source in self.sources
        }

    @cached_property
    def rows(self) -> dict[str, str]:
        """The paper's label of each row, by its key. Any rows that only a study has take the place of the star."""
        others = {
            cell.row: None for cells in self._cells.values() for cell, _ in cells.values() if math.isnan(cell.published)
        }
        rows: dict[str, str] = {}
        for key, label in self.layout.rows.items():
            rows |= {row: label.format(row) for row in sorted(others)} if key == OTHER_ROWS else {key: label}
        return rows

    def places(self) -> Iterator[Place]:
        for panel in self.layout.panels or [""]:
            yield from (Place(panel, row, column) for row in self.rows for column in self.layout.columns)

    def _find(self, among: dict, panel: str, name: str) -> tuple | None:
        exhibits = (
            [panel]
            if panel
            else [
                item.exhibit
                for item in self.paper.exhibits
                if self.layout.draws_on(item.exhibit) and not item.stand_in_only
            ]
        )
        return next((among[exhibit, name] for exhibit in exhibits if (exhibit, name) in among), None)

    def _scale(self, place: Place) -> Decimal:
        return Decimal(str(self.layout.scale.get(place.row, self.layout.scale.get(place.column, 1)))).normalize()

    def _printed(self, place: Place) -> list[Decimal | None]:
        """The published number, and what stands in parentheses beneath it."""
        texts = list(self._find(self.digits, place.panel, place.name) or ("", ""))
        if self.layout.beneath:
            texts[1] = (self._find(self.digits, place.panel, place.name.replace(*self.layout.beneath)) or ("",))[0]
        return [Decimal(text) * self._scale(place) if text else None for text in texts]

    def published(self, place: Place) -> Entry:
        value, error = self._printed(place)
        if value is None:
            return Entry()
        below = "" if error is None else f"({_as_printed(abs(error))})"
        return Entry(float(value), math.nan if error is None else abs(float(error)), _as_printed(value), below)

    def ours(self, source: Source, place: Place) -> Entry:
        """To the published number's places or, where the paper has none, to those of its column's first."""
        cell, kind = self._find(self._cells[source.label], place.panel, place.name) or (None, "")
        if cell is None or math.isnan(cell.ours):
            return Entry(above=NO_VALUE if cell and not math.isnan(cell.published) else "", kind=kind)
        error, scale = cell.our_se, float(self._scale(place))
        if self.layout.beneath:
            partner = self._find(self._cells[source.label], place.panel, place.name.replace(*self.layout.beneath))
            error = partner[0].ours if partner else math.nan
        value, error = scale * cell.ours, abs(scale * error)
        in_column = (self._printed(place._replace(row=row))[0] for row in (place.row, *self.rows))
        model = next((printed for printed in in_column if printed is not None), Decimal("0.000"))
        above, below = _like(model, value, error)
        own_mark = mark_of(cell.warnings, cell.row)
        mark = UNQUOTABLE if mark_of(cell.warnings) == UNQUOTABLE else MARKS.get(cell.status, own_mark)
        if cell.status == "fixed":
            return Entry(value, math.nan, above, FIXED, cell.status, kind)
        return Entry(value, error, above + mark, below, cell.status, kind)

    def _label(self, source: Source) -> str:
        """It carries the mark of any warning that concerns the whole table."""
        cells = [cell for cell, _ in self._cells[source.label].values() if cell.has_place]
        general = any(
            item.subject != cell.row and item.severity == "serious" for cell in cells for item in cell.warnings
        )
        return source.label + WARNED * general

    @property
    def awaits_public_data(self) -> bool:
        return not self.public_was_run and any(
            item.role == STAND_IN and not item.is_replication for item in self.sources
        )

    def grid(self) -> Grid:
        count = len(self.layout.columns) * (1 + len(self.sources) + self.awaits_public_data)
        is_plain = not self.layout.panels and not any("|" in heading for heading in self.layout.columns.values())
        return self._across() if is_plain and count <= MOST_ACROSS else self._down()

    def _across(self) -> Grid:
        """Each of the paper's columns is followed by one for each study."""
        groups, headings, columns = [""], [""], list[list[Entry]]()
        for key, heading in self.layout.columns.items():
            places = [Place("", row, key) for row in self.rows]
            found = {PUBLISHED: list(map(self.published, places))}
            for source in self.sources:
                entries = [self.ours(source, place) for place in places]
                if any(entry.kind for entry in entries):
                    kinds = {entry.kind for entry in entries} - {""}
                    found[
                        "Replicated" if source.role == STAND_IN and kinds == {"replicated"} else self._label(source)
                    ] = entries
            if self.awaits_public_data and "Replicated" not in found:
                found["Public data"] = [Entry(above=NOT_RUN)] * len(places)
            groups += [heading] * len(found)
            headings += found
            columns += found.values()
        by_row = [_lines([label], entries) for label, entries in zip(self.rows.values(), zip(*columns))]
        return self._finished(headings, groups, by_row, 1)

    def _down(self) -> Grid:
        """Each of the paper's rows is followed by one for each study that has any of its numbers."""
        labelled = any(self.rows.values())
        by_row = []
        for panel, title in (self.layout.panels or {"": ""}).items():
            by_row += [[[title]]] if title else []
            for row, label in self.rows.items():
                places = [Place(panel, row, column) for column in self.layout.columns]
                found = {PUBLISHED: list(map(self.published, places))}
                found |= {self._label(item): [self.ours(item, place) for place in places] for item in self.sources}
                lines: list[list[str]] = []
                for name, entries in found.items():
                    if not all(math.isnan(entry.value) for entry in entries):
                        lines += _lines(["" if lines else label] * labelled + [name], entries)
                by_row.append(lines)
        headings = [heading.rpartition(" | ") for heading in self.layout.columns.values()]
        blank = [""] * (1 + labelled)
        last = [[f"Public data: {NOT_RUN}"]] if self.awaits_public_data else []
        names, groups = ([*blank, *(parts[side] for parts in headings)] for side in (2, 0))
        return self._finished(names, groups, by_row, len(blank), last)

    def _finished(
        self,
        headings: list[str],
        groups: list[str],
        by_row: list[list[list[str]]],
        labels: int,
        last: list | None = None,
    ) -> Grid:
        foot = sum(map(len, by_row[len(by_row) - self.layout.foot :])) + len(last or [])
        rows = [line for lines in by_row for line in lines] + (last or [])
        return Grid(headings, rows, [k < labels for k in range(len(headings))], groups, foot, symbols=True)

    def data(self) -> pd.DataFrame:
        """A row for each cell that has any number, with every source's in full."""
        rows = []
        for place in self.places():
            theirs = self.published(place)
            found = {_column_name(source, self.sources): self.ours(source, place) for source in self.sources}
            if math.isnan(theirs.value) and all(math.isnan(entry.value) for entry in found.values()):
                continue
            row: dict[str, object] = {"panel": self.layout.panels[place.panel]} if place.panel else {}
            row |= {"row": _plain(self.rows[place.row]), "column": _plain(self.layout.columns[place.column])}
            row |= {"published": theirs.value, "published_se": theirs.error}
            for name, entry in (found | ({PUBLIC: Entry(status="not_run")} if self.awaits_public_data else {})).items():
                row |= {
                    name: entry.value,
                    f"{name}_se": entry.error,
                    f"{name}_status": entry.status,
                    f"{name}_kind": entry.kind,
                }
            simulated = [
                name
                for name, item in zip(found, self.sources)
                if item.scorecard.study.simulated and not item.is_replication
            ]
            rows.append(row | {f"{name}_data": "simulated" for name in simulated})
        return pd.DataFrame(rows)


def _kind(source: Source, paper: Paper, exhibit: Exhibit, cell: Cell) -> str:
    if math.isnan(cell.published):
        return source.scorecard.kind(paper, "compared") if cell.has_place else ""
    return source.scorecard.judged(paper, exhibit, cell)[0]["kind"]


def _lines(labels: list[str], entries: Sequence[Entry]) -> list[list[str]]:
    """The numbers after their `labels`, and a second line if any has something beneath."""
    below = [entry.below for entry in entries]
    return [[*labels, *(entry.above for entry in entries)], *([[""] * len(labels) + below] if any(below) else [])]


def _places(printed: Decimal) -> int:
    return -int(printed.as_tuple().exponent)


def _is_tiny(printed: Decimal) -> bool:
    """Whether the paper writes it with a power of ten."""
    return _places(printed) > 5 and abs(printed) < 0.01


def _as_printed(value: Decimal) -> str:
    if _is_tiny(value):
        return _with_power(float(value), len(value.as_tuple().digits))
    return to_places(float(value), _places(value))


def _with_power(value: float, digits: int) -> str:
    return re.sub(r"^-", "\N{MINUS SIGN}", f"{value:.{min(digits, 3) - 1}e}")


def _like(model: Decimal, value: float, error: float) -> tuple[str, str]:
    """A number and its error to the `model`'s places, with more if they would show under two digits of the number.

    A number of far greater size than the model needs fewer.
    """
    if not math.isfinite(value):
        return number(value), ""
    if _is_tiny(model) or abs(value) >= 1e7 or 0 < abs(value) < 0.1 ** (max(_places(model), 1) + 2):
        return _with_power(value, 3), f"({_with_power(error, 3)})" if math.isfinite(error) else ""
    places = (
        _places(model) if value == int(value) else min(max(_places(model), places_for(value, 2)), _places(model) + 2)
    )
    if abs(value) > 30 * abs(model) and places > 2:
        places = min(places, places_for(value, 4))
    if not error >= 0:
        return to_places(value, places), ""
    error_places = (
        min(max(places, places_for(error, 1)), max(places_for(error, 4), 0), places + 2) if 0 < error < 1e7 else None
    )
    return to_places(value, places), f"({number(error, 2) if error_places is None else to_places(error, error_places)})"


def _plain(text: str) -> str:
    return SUBSCRIPT.sub(r"_\1", text).replace(" | ", ": ")


def _column_name(source: Source, sources: list[Source]) -> str:
    """Its role, with the end of its label if that is needed to tell it from another."""
    if sum(other.role == source.role for other in sources) == 1:
        return "replicated" if source.is_replication else source.role
    return f"{source.role}_{re.sub(r'[^0-9A-Za-z]+', '_', source.label.rpartition(', ')[2])}"
