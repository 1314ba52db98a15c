"""Coordinates that are no real place: 0, 0, or absurdly far from the rest of their table."""

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array
from tiebout.tables.checks.rules import has_numbers
from tiebout.tables.columns import Tables, at
from tiebout.tables.locations.exposure import COORDINATES, kilometres_to
from tiebout.tables.settings import POINTS, TableSettings, derivation_inputs
from tiebout.warnings import DATA, Notes, warn

NEAR_ZERO = 2  # degrees. No land is this near 0, 0, so places there are a made-up grid
MANY_LOST = 0.01  # of a table's rows
FAR = 300  # kilometres. Nothing nearer than this is absurd
VERY_FAR = 1000
SECOND_REGION = 10  # far places that are this many, and a twentieth of the rows, are taken as meant


def check_places(settings: TableSettings, tables: Tables, notes: Notes) -> None:
    """Take 0, 0 as no place, in `tables` itself, and warn of places that are far from the rest."""
    names = [
        name
        for name, frame in tables.items()
        if name in ("sales", "parts", "monitors", "communities", "dwellings") or name.startswith(POINTS)
        if has_numbers(frame, *COORDINATES)
    ]
    offsets = {name: np.abs(tables[name]["latitude"]) + np.abs(tables[name]["longitude"]) for name in names}
    is_grid = any(offset.between(0, NEAR_ZERO, inclusive="right").any() for offset in offsets.values())
    for name in names:
        at_zero = (offsets[name] == 0).to_numpy()
        if at_zero.any() and not at_zero.all() and not is_grid:
            tables[name] = _without_zeros(settings, name, tables[name], at_zero, notes)
        _check_distances(tables[name], notes)


def _without_zeros(
    settings: TableSettings, name: str, frame: pd.DataFrame, at_zero: Array, notes: Notes
) -> pd.DataFrame:
    """The table with no coordinates `at_zero`. Monitors, and sales that need a place, lose those rows."""
    derivations = [source.derive for source in settings.data.files().get(name, ())]
    named = [*settings.columns, *(column for derive in derivations for column in derivation_inputs(derive))]
    in_formula = bool(set(COORDINATES) & set(named))
    is_left_out = name == "monitors" or (name == "sales" and (in_formula or bool(settings.exposure)))
    text = (
        f"{at(frame, at_zero, 'latitude')}: {at_zero.sum():,} of {len(frame):,} rows are at latitude 0 and longitude "
        f"0, which is no real place, so {'they are left out' if is_left_out else 'their place is taken as unknown'}."
    )
    by_boundaries = settings.data.boundaries is not None and (name == "parts" or "community" not in frame)
    matters = is_left_out or in_formula or by_boundaries
    # Each row of any other table stands for many households.
    if matters and (name != "sales" or at_zero.mean() > MANY_LOST):
        notes.append(warn("far_places", DATA, f"{text} Correct them, or leave them out with where."))
    else:
        notes.append(text)
    if is_left_out:
        return frame[~at_zero]
    return frame.assign(**{column: frame[column].mask(at_zero) for column in COORDINATES})


def cells_of(frame: pd.DataFrame) -> tuple[Array, Array, pd.DataFrame]:
    """Round the places to about 5 km, so that millions of rows need few distances.

    Returns
    -------
    known
        For each row, whether it has coordinates that could be degrees, if perhaps swapped.
    cell
        For each known row, its position among the cells.
    cells
        The latitude and longitude of each.
    """
    latitude, longitude = (frame[column].to_numpy(float) for column in COORDINATES)
    known = (np.abs(latitude) <= 360) & (np.abs(longitude) <= 360)
    steps, width = 20, 2**14  # to a degree, and enough of them for two full turns
    row, column = (np.rint((degrees[known] + 360) * steps).astype(np.int64) for degrees in (latitude, longitude))
    cell, keys = pd.factorize(row * width + column)
    return known, cell, pd.DataFrame({"latitude": keys // width, "longitude": keys % width}) / steps - 360


def _check_distances(frame: pd.DataFrame, notes: Notes) -> None:
    """Warn of rows that are far from the table's middle, when measured by how widely the others lie."""
    spans = [frame[column].max() - frame[column].min() for column in COORDINATES]
    if max(spans) < 1:
        return
    known, cell, cells = cells_of(frame)
    if known.sum() < max(3, len(frame) / 2):
        return
    counts = np.bincount(cell)

    def quantile(values: Array | pd.Series, level: float) -> float:
        """Over the rows, and never the last of them, which could then not stand out."""
        return float(np.quantile(values, min(level, 1 - 1.5 / len(cell)), weights=counts, method="inverted_cdf"))

    middle = quantile(cells["latitude"], 0.5), quantile(cells["longitude"], 0.5)
    distance = kilometres_to(cells, *middle)
    # A few strays lie far beyond nearly all rows. A larger number lie very far beyond most.
    is_far = distance > min(max(FAR, 10 * quantile(distance, 0.99)), max(VERY_FAR, 30 * quantile(distance, 0.75)))
    radius = max(FAR / 3, 2 * quantile(distance, 0.5))
    is_slip = (distance > 3 * radius) & (_nearest_if_mended(cells, middle) < radius)
    places = frame.loc[known, list(COORDINATES)][(is_far & ~is_slip)[cell]]
    if len(places) > len(cell) / 20 and len(places.drop_duplicates()) >= SECOND_REGION:
        is_far[:] = False
    rows = ~known & frame[list(COORDINATES)].notna().all(axis=1).to_numpy()  # not degrees at all
    rows[known] = (is_far | is_slip)[cell]
    if rows.any():
        latitude, longitude = frame.loc[rows, list(COORDINATES)].iloc[0]
        cause = " Latitude and longitude seem to be swapped, or to have the wrong sign." if is_slip.any() else ""
        text = (
            f"{at(frame, rows, 'latitude')}: {rows.sum():,} place(s) are far from the rest, such as ({latitude:g}, "
            f"{longitude:g}) where the middle is near ({middle[0]:.1f}, {middle[1]:.1f}).{cause} Correct them, or "
            "leave them out with where."
        )
        notes.append(warn("far_places", DATA, text))


def _nearest_if_mended(cells: pd.DataFrame, middle: tuple[float, float]) -> Array:
    """How near to the `middle` each cell would be, in kilometres, with its coordinates swapped or a sign changed."""
    north, east = cells["latitude"], cells["longitude"]
    mended = [(north, -east), (-north, east), (-north, -east), (east, north)]
    tables = [pd.DataFrame(dict(zip(COORDINATES, pair))) for pair in mended]
    return np.min([kilometres_to(table, *middle) for table in tables], axis=0)
