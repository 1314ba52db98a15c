"""Monitors that cannot speak for the houses as they stand: a site with several rows, or none that is near."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from tiebout.errors import listing
from tiebout.numerics.arrays import Array
from tiebout.tables.checks.far_places import FAR, cells_of
from tiebout.tables.checks.rules import has_numbers
from tiebout.tables.columns import Tables, at
from tiebout.tables.locations.exposure import COORDINATES, EARTH_RADIUS, on_sphere
from tiebout.tables.settings import Exposure, TableSettings
from tiebout.warnings import DATA, Notes, warn


def check_monitors(settings: TableSettings, tables: Tables, notes: Notes) -> None:
    """Warn of what would give a house the wrong reading. Tables that lack the columns are refused elsewhere."""
    for amenity, exposure in settings.exposure.items():
        if not has_numbers(tables.get("monitors"), amenity, *COORDINATES):
            continue
        monitors = tables["monitors"]
        read = monitors[np.isfinite(monitors[[amenity, *COORDINATES]]).all(axis=1)]
        _check_repeats(read, amenity, notes)
        exposed = settings.data.exposed_table() or "sales"
        if len(read) and has_numbers(tables.get(exposed), *COORDINATES):
            _check_reach(tables[exposed], "sale" if exposed == "sales" else "place", read, amenity, exposure, notes)


def _check_repeats(monitors: pd.DataFrame, amenity: str, notes: Notes) -> None:
    """Warn if a site has different readings in one year, and name the columns that could choose among them."""
    key = [*COORDINATES, "year"] if "year" in monitors else list(COORDINATES)
    repeated = monitors[monitors.duplicated(key, keep=False)]
    if repeated.empty:
        return
    sites = repeated.groupby(key, dropna=False)
    when = " in one year" if "year" in monitors else ""
    text = (
        f"{at(monitors, monitors.duplicated(key, keep=False))}: a site has several rows of '{amenity}'{when}, so "
        "their mean is used."
    )
    varies = sites.nunique().max() > 1
    if not varies[amenity]:
        notes.append(f"{text} They agree.")
        return
    labels = [name for name in varies.index[varies] if name != amenity]
    labels.sort(key=lambda name: repeated[name].nunique())  # a column of few values is likelier to be a kind of row
    remedy = "Keep one row for each."
    if labels:
        example = repeated[labels[0]].dropna().iloc[0]
        shown = f"{example:g}" if isinstance(example, float) else f'"{example}"'
        remedy = f"They differ in {listing(labels)}. Keep one row for each, as with where: {{{labels[0]}: {shown}}}."
    notes.append(warn("repeated_rows", DATA, f"{text} {remedy}"))


def _check_reach(
    sales: pd.DataFrame, kind: str, monitors: pd.DataFrame, amenity: str, exposure: Exposure, notes: Notes
) -> None:
    """Warn of sales that are far from every monitor with a reading, in any year that counts for them."""
    known, cell, cells = cells_of(sales)
    by_year = dict(list(monitors.groupby("year"))) if "year" in monitors else {0: monitors}
    is_matched = exposure.years == "matched" and has_numbers(sales, "year") and "year" in monitors
    sale_years = sales["year"].to_numpy()[known] if is_matched else None
    is_far = np.zeros(len(cell), bool)
    years = []
    for year, sites in by_year.items():
        far_cells = _kilometres_to_nearest(cells, sites) > FAR
        if not far_cells.any():
            continue
        far_then = far_cells[cell] & (sale_years == year if is_matched else True)
        is_far |= far_then
        years += [year] if far_then.any() else []
    if is_far.any():
        rows = np.zeros(len(sales), bool)
        rows[known] = is_far
        shown = (f"{year:g}" if isinstance(year, float) else year for year in years)
        when = f" in {listing(shown)}" if len(years) < len(by_year) else ""
        text = (
            f"{at(sales, rows, 'latitude')}: {rows.sum():,} {kind}(s) take '{amenity}' from a monitor over {FAR} km "
            f"away{when}. Check their coordinates and those in {at(monitors)}, or leave them out with where."
        )
        notes.append(warn("far_places", DATA, text))


def _kilometres_to_nearest(places: pd.DataFrame, sites: pd.DataFrame) -> Array:
    chords = KDTree(on_sphere(sites)).query(on_sphere(places))[0]
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1))
