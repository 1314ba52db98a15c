"""Who lives where: the table of dwellings, and each row's share of households around a project."""

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array
from tiebout.tables.changes import Around
from tiebout.tables.columns import COUNTED_SALES, Tables, at
from tiebout.tables.geography.boundaries import located
from tiebout.tables.joining.spellings import respelled
from tiebout.tables.locations.centres import DEGREES, community_centres, has_coordinates
from tiebout.tables.locations.distances import nearest_shapes
from tiebout.tables.reading.layout import name_key
from tiebout.tables.settings import SHAPES
from tiebout.warnings import DATA, Notes, warn

FEW_LISTED = 0.5  # of the communities' households


def placed_dwellings(tables: Tables, notes: Notes) -> pd.DataFrame:
    """With one household each unless they say, and with any coordinates or community that other tables can give."""
    import shapely

    dwellings, sales = tables["dwellings"], tables.get("sales", pd.DataFrame())
    dwellings = dwellings.assign(households=dwellings.get("households", 1.0))
    if "owners" in dwellings and dwellings["owners"].max() <= 1 < dwellings["households"].max():
        notes.append(f"{at(dwellings)}: 'owners' is never above 1, so it is read as a share of the households.")
        dwellings["owners"] *= dwellings["households"]
    if (dwellings["households"] == 0).any():
        notes.append(f"{at(dwellings)}: left out {(dwellings['households'] == 0).sum():,} row(s) with no households.")
        dwellings = dwellings[dwellings["households"] > 0]
    if "house" in dwellings and "house" in sales:
        dwellings = _as_sold(dwellings, sales)
    if "community" in dwellings and "communities" in tables:
        dwellings = respelled(dwellings, "community", tables["communities"]["community"], notes)
    elif "shapes" in tables and has_coordinates(dwellings):
        shapes = tables["shapes"].assign(shape=lambda rows: shapely.from_wkb(rows["shape"]))
        dwellings["community"] = located(dwellings, shapes)
    if "community" in dwellings and "communities" in tables:
        dwellings = _within_study(dwellings, tables["communities"]["community"], notes)
        _compare_counts(dwellings, tables["communities"], notes)
    return dwellings


def _as_sold(dwellings: pd.DataFrame, sales: pd.DataFrame) -> pd.DataFrame:
    """Spell each house as the sales do, and take from them a place that the dwellings lack."""
    sold = sales.drop_duplicates("house").dropna(subset="house")
    sold = sold.set_axis(sold["house"].map(name_key)).pipe(lambda rows: rows[~rows.index.duplicated()])
    keys = dwellings["house"].map(name_key, na_action="ignore")
    taken = {name: keys.map(sold[name]) for name in sold.columns.intersection([*DEGREES, "community"])}
    filled = {name: dwellings[name].fillna(column) if name in dwellings else column for name, column in taken.items()}
    return dwellings.assign(**filled, house=keys.map(sold["house"]).fillna(dwellings["house"]))


def _within_study(dwellings: pd.DataFrame, names: pd.Series, notes: Notes) -> pd.DataFrame:
    outside = dwellings["community"].notna() & ~dwellings["community"].isin(names)
    if outside.all():
        raise InputError(f"{at(dwellings)}: none of its communities is in the study. Check their names.")
    if outside.any():
        notes.append(
            f"{at(dwellings, outside)}: left out {dwellings['households'][outside].sum():,.0f} households in places "
            f"that are not among the communities: {listing(dwellings['community'][outside].unique())}."
        )
    return dwellings[~outside]


def _compare_counts(dwellings: pd.DataFrame, communities: pd.DataFrame, notes: Notes) -> None:
    if "households" not in communities or COUNTED_SALES in communities:
        return
    listed = dwellings["households"][dwellings["community"].notna()].sum()
    living = communities["households"][communities["community"].isin(dwellings["community"])].sum()
    if listed < FEW_LISTED * living:
        text = (
            f"{at(dwellings)} has {listed:,.0f} households, in communities that have {living:,.0f}. A design counts "
            "only the former, and a model of communities takes them as a fair sample of the latter."
        )
        notes.append(warn("uncounted_households", DATA, text))


def mark_around(around: Around, tables: Tables, notes: Notes) -> None:
    """Add to the dwellings, sales and communities, in place, the share of each row's households that is inside."""
    import shapely

    if around.file:
        shapes = shapely.from_wkb(tables[SHAPES + around.file]["shape"].to_numpy())
    else:
        shapes = np.array([shapely.Point(around.longitude, around.latitude)])
    if not around.within and shapely.get_dimensions(shapes).max() < 2:
        raise InputError(
            f"{around.file} has no polygon, so say under around how many metres it reaches, as in within: 800."
        )

    def is_inside(places: pd.DataFrame) -> Array:
        return 1.0 * (nearest_shapes(shapes, *places[DEGREES].to_numpy(float).T)[0] <= around.within)

    placed = [name for name in ("dwellings", "sales") if name in tables and has_coordinates(tables[name])]
    for name in placed:
        tables[name] = tables[name].assign(**{around.column: is_inside(tables[name])})
    if "communities" not in tables:
        return
    communities, source = tables["communities"], next((name for name in placed if "community" in tables[name]), None)
    if source:
        homes = tables[source].dropna(subset=DEGREES)
        weights = homes.get("households" if source == "dwellings" else "weight", pd.Series(1.0, homes.index))
        shares = (homes[around.column] * weights).groupby(homes["community"]).sum() / weights.groupby(
            homes["community"]
        ).sum()
        notes.append(f"Under around, each community is reached in the share of its {source} that lie inside.")
    elif (centres := community_centres(tables)) is not None:
        shares = pd.Series(is_inside(centres), centres.index)
        notes.append("Under around, a community is reached if its centre lies inside. Dwellings would say which part.")
    else:
        return
    tables["communities"] = communities.assign(**{around.column: communities["community"].map(shares).fillna(0.0)})
    if "dwellings" in tables and "dwellings" not in placed and "community" in tables["dwellings"]:
        tables["dwellings"] = tables["dwellings"].assign(
            **{around.column: tables["dwellings"]["community"].map(shares).fillna(0.0)}
        )


def unplaced_households(dwellings: pd.DataFrame) -> float:
    return float(dwellings["households"][dwellings.filter(DEGREES).isna().any(axis=1)].sum())
