"""The American Community Survey's tables of income, value and rent, from data.census.gov, the API or tidycensus."""

import re
from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import at, number_problems
from tiebout.tables.reading.brackets import as_rows
from tiebout.tables.reading.layout import as_text
from tiebout.warnings import Notes


class Layout(NamedTuple):
    """The brackets of one Census table, such as B19001.

    The variable numbered `total` is the sum of the brackets that follow it, whose lower `edges` are in dollars.
    Before 2015, the table ends with bracket number `older_count`.
    """

    code: str
    total: int
    edges: list[int]
    older_count: int | None = None

    def variable(self, number: int) -> str:
        """The name of the column with this number's estimate, such as B19001_002E."""
        return f"{self.code}_{number:03d}E"

    def is_in(self, frame: pd.DataFrame) -> bool:
        """Whether a table has the column of this layout's first bracket."""
        return self.variable(self.total + 1) in frame

    def brackets(self, present: Collection[str]) -> dict[str, int]:
        """Each variable's lower edge, in the vintage that has the `present` columns."""
        variables = [self.variable(self.total + 1 + position) for position in range(len(self.edges))]
        if self.older_count and variables[-1] not in present and variables[-2] not in present:
            variables = variables[: self.older_count]
        return dict(zip(variables, self.edges))


def _thousands(edges: str) -> list[int]:
    return [1000 * int(edge) for edge in edges.split()]


_BY_TENURE = _thousands("0 5 10 15 20 25 35 50 75 100 150")
_VALUES = "0 10 15 20 25 30 35 40 50 60 70 80 90 100 125 150 175 200 250 300 400 500 750 1000 1500 2000"
INCOME = Layout("B19001", 1, _thousands("0 10 15 20 25 30 35 40 45 50 60 75 100 125 150 200"))
TENURES = {"owners": Layout("B25118", 2, _BY_TENURE), "renters": Layout("B25118", 14, _BY_TENURE)}
VALUE = Layout("B25075", 1, _thousands(_VALUES), 24)
RENT = Layout("B25063", 2, [0, *range(100, 801, 50), 900, 1000, 1250, *range(1500, 3501, 500)], 21)
_RACES = ("White", "Black", "American Indian", "Asian", "Pacific Islander", "Other", "Two or more races")
RACES = {
    name: INCOME._replace(code=f"B19001{letter}")
    for letter, name in zip("ABCDEFGHI", (*_RACES, "White, not Hispanic", "Hispanic"))
}
LAYOUTS = [INCOME, *TENURES.values(), *RACES.values(), VALUE, RENT]
HEADERS = [
    "GEO_ID",
    "GEOID",
    "NAME",
    *(layout.variable(layout.total + n) for layout in LAYOUTS for n in range(len(layout.edges) + 1)),
]
_VARIABLE = re.compile(r"[A-Z]+\d{4,}[A-Z]?_(C\d+_)?\d+(E|M|EA|MA|PE|PM)")


def widened(frame: pd.DataFrame, file: str, notes: Notes) -> pd.DataFrame:
    """Give each variable a column, if the table is in tidycensus's long layout of a row for each place and variable."""
    if not {"GEOID", "variable", "estimate"} <= set(frame):
        return frame
    variables = as_text(frame["variable"]) + "E"
    if not variables.str.fullmatch(_VARIABLE).all():
        return frame
    twice = pd.concat([frame["GEOID"], variables], axis=1).duplicated()
    if twice.any():
        raise InputError(
            f"{file}, row {listing(frame.index[twice], 5)}: a place has this variable twice. Keep one year."
        )
    wide = frame.assign(variable=variables).pivot(index="GEOID", columns="variable", values="estimate")
    places = frame.drop_duplicates("GEOID").drop(columns=["variable", "estimate", "moe"], errors="ignore")
    notes.append(f"{file} is read as tidycensus's long layout, with {wide.shape[1]} variable(s).")
    return places.join(wide, on="GEOID")


def without_labels(frame: pd.DataFrame, file: str, notes: Notes) -> pd.DataFrame:
    """Drop the second header row, once its brackets are seen to be the ones we assume, and the margins of error."""
    if any(str(name).startswith("Label (Grouping)") for name in frame):
        raise InputError(
            f"{file}: this is the Census table as shown on screen. Download the ZIP instead, and name that."
        )
    variables = [name for name in frame if _VARIABLE.fullmatch(str(name))]
    if not variables or not str(frame[variables[0]].iloc[0]).startswith(("Estimate", "Margin of Error", "Annotation")):
        return frame
    for layout in LAYOUTS:
        for name, edge in layout.brackets(frame.columns).items():
            if not edge or name not in frame:
                continue
            label = str(frame[name].iloc[0])
            if f"${edge:,} " not in label:
                raise InputError(
                    f"{file}, row {frame.index[0]}: {name} is labelled '{label}', and should start at ${edge:,}. "
                    "Download it again."
                )
    notes.append(f"{file}: row {frame.index[0]} holds the Census's labels. Margins of error are not used.")
    return frame.iloc[1:].drop(columns=[name for name in variables if not name.endswith("E")])


def as_brackets(frame: pd.DataFrame, table: str, tenure: str | None, notes: Notes) -> pd.DataFrame:
    """Turn a Census table into a row for each community and bracket. Other tables pass unchanged.

    The columns are those of `brackets.as_rows`. Edges are in dollars, and in dollars a year for incomes and rents.
    """
    layout = _layout_of(frame, table, tenure)
    if layout is None or "community" not in frame:
        if table == "incomes" and not tenure and any(item.is_in(frame) for item in TENURES.values()):
            raise InputError(
                f"{at(frame)}: table B25118 has two distributions. Choose tenure: owners, or tenure: renters. "
                "A logit specification with types: [tenure] uses both."
            )
        if tenure and "community" in frame:
            raise InputError(f"{at(frame)}: tenure chooses within Census table B25118, which this is not. Remove it.")
        return frame
    return _in_rows(frame, layout, notes)


def by_type(frame: pd.DataFrame, types: Collection[str], notes: Notes) -> pd.DataFrame | None:
    """The brackets of B25118 with a column `tenure`, or of B19001A to I with `race`, if that is among the `types`.

    The tables may be side by side, or stacked. It gives None if the frame has neither.
    """
    found = {
        name: {label: layout for label, layout in layouts.items() if layout.is_in(frame)}
        for name, layouts in (("tenure", TENURES), ("race", RACES))
        if name in types and name not in frame
    }
    name = next((name for name, layouts in found.items() if layouts), None)
    if name is None:
        return None
    parts = []
    for label, layout in _without_overlap(found[name], at(frame), notes).items():
        has_table = frame[list(layout.brackets(frame.columns).keys() & set(frame))].notna().any(axis=1)
        rows = frame[has_table] if frame["community"].duplicated().any() else frame
        parts.append(_in_rows(rows, layout, notes).assign(**{name: label}))
    rows = pd.concat(parts)
    rows.attrs = frame.attrs
    return rows


def _without_overlap(layouts: dict[str, Layout], file: str, notes: Notes) -> dict[str, Layout]:
    """Tables A to G count each household once. H and I count some of them again."""
    if set(_RACES) <= set(layouts):
        kept = list(_RACES)
    else:
        kept = [name for name in layouts if name != "White" or "White, not Hispanic" not in layouts]
    if len(kept) < len(layouts):
        notes.append(
            f"{file}: left out {listing(name for name in layouts if name not in kept)}, whom other tables count."
        )
    if set(kept) <= set(RACES) and kept != list(_RACES):
        notes.append(f"{file}: these tables may omit some races. Those that they hold stand for all households.")
    if "Hispanic" in kept and set(kept) & set(_RACES):
        notes.append(f"{file}: a Hispanic household may be of any race, so some are counted twice.")
    return {name: layouts[name] for name in kept}


def _in_rows(frame: pd.DataFrame, layout: Layout, notes: Notes) -> pd.DataFrame:
    brackets = layout.brackets(frame.columns)
    scale = 12 if layout is RENT else 1
    lowers = [scale * float(edge) for edge in brackets.values()]
    uppers = [*lowers[1:], None]
    rows = as_rows(frame, dict(zip(brackets, zip(lowers, uppers))))
    _require_total(frame, layout.variable(layout.total), list(brackets))
    notes.append(f"{at(frame)} is read as Census table {layout.code}, with {len(lowers)} brackets.")
    if layout is RENT:
        notes.append(f"{at(frame)}: monthly rents are made annual, and those who pay no cash rent are left out.")
        return rows.assign(rent=rows["lower"])  # which marks the brackets as rents
    return rows


def _layout_of(frame: pd.DataFrame, table: str, tenure: str | None) -> Layout | None:
    """The first Census table that can serve as the study's `table` and whose columns are here."""
    candidates = {
        "incomes": [TENURES[tenure]] if tenure else [INCOME],
        "housing": [RENT] if tenure == "renters" else [VALUE, RENT],
    }
    return next((layout for layout in candidates.get(table, []) if layout.is_in(frame)), None)


def _require_total(frame: pd.DataFrame, total: str, brackets: list[str]) -> None:
    """Refuse brackets that do not add up to the column `total`, if that is there and holds numbers."""
    if total not in frame or list(number_problems(frame, total)):
        return
    off = frame[total] != frame[brackets].sum(axis=1)
    if off.any():
        raise InputError(
            f"{at(frame, off)}: the brackets do not add up to {total} in {listing(frame['community'][off])}. Download "
            "the table again."
        )
