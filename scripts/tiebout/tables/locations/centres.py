"""Where each community is, from whichever table says so."""

from collections.abc import Mapping

import pandas as pd

DEGREES = ["longitude", "latitude"]


def has_coordinates(table: pd.DataFrame) -> bool:
    return set(DEGREES) <= set(table.select_dtypes("number"))


def community_centres(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame | None:
    """Longitude and latitude by community: its own, else the centre of its shape, else that of its sales.

    A community that nothing locates has no row. The result is None if none is located.
    """
    communities, sales = tables.get("communities"), tables.get("sales")
    if communities is None:
        return None
    if has_coordinates(communities):
        centres = communities.set_index("community")[DEGREES]
    elif "shapes" in tables:
        centres = _centroids(tables["shapes"])
    elif sales is not None and has_coordinates(sales):
        centres = sales.groupby("community")[DEGREES].mean()
    else:
        return None
    centres = centres[centres.index.isin(communities["community"])].dropna()
    return centres if len(centres) else None


def _centroids(shapes: pd.DataFrame) -> pd.DataFrame:
    """A community may have several rows of shapes."""
    import shapely

    geometries = shapely.from_wkb(shapes["shape"].to_numpy())
    rows_of = shapes.groupby("community").indices
    wholes = [shapely.GeometryCollection(list(geometries[rows])) for rows in rows_of.values()]
    bounds_of_centres = shapely.bounds(shapely.centroid(wholes))  # missing for an empty shape
    return pd.DataFrame(bounds_of_centres[:, :2], pd.Index(list(rows_of), name="community"), DEGREES)
