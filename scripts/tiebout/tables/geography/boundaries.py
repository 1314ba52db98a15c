"""Read polygons, and find the one that holds each point. Everything is in degrees of longitude and latitude."""

import json
import warnings
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tiebout.caveats import Notes
from tiebout.errors import InputError, listing, suggestion
from tiebout.numerics.arrays import Array
from tiebout.tables import limits
from tiebout.tables.columns import at, missing_problems, number_problems
from tiebout.tables.exposure import COORDINATES
from tiebout.tables.reading.reader import interpret
from tiebout.tables.settings import BoundariesFile

DEGREES = "EPSG:4326"
_FORMATS = "GeoJSON, TopoJSON, a shapefile, GeoPackage or GeoParquet"


class Layer(NamedTuple):
    """One layer of a file: each feature's attributes, its shape in well-known binary, and the coordinate system."""

    attributes: pd.DataFrame
    shapes: Array
    crs: Any


def read_boundaries(source: BoundariesFile, notes: Notes) -> pd.DataFrame:
    """Read valid polygons into the columns community and shape, in degrees.

    A community may have several rows. Those of a single file are numbered from 1.
    """
    frames = [_read_polygons(Path(file), source) for file in source.paths()]
    frame = pd.concat(frames, ignore_index=len(frames) > 1)
    for one_file in frames:
        notes += one_file.attrs["notes"]
    kept = interpret(frame.drop(columns="shape"), source, "boundaries", notes, [], [])
    problems = list(missing_problems(kept, "community"))
    if problems:
        raise InputError(*problems)
    return _repaired(kept[["community"]].assign(shape=frame["shape"]), notes)


def _read_polygons(path: Path, source: BoundariesFile) -> pd.DataFrame:
    """One file's attributes, and its shapes in degrees as the column shape."""
    import shapely

    if not path.is_file():
        raise InputError(f"{path}: no such file. Paths are relative to the study file.")
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _read_layer(path, source.sheet)
            shapes = shapely.from_wkb(layer.shapes, on_invalid="fix")
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # each format has its own errors
        cause = str(error).strip().partition("\n")[0][:150]
        raise InputError(f"{path}: the boundaries cannot be read ({cause}). Save them as {_FORMATS}.") from None
    if not len(shapes):
        raise InputError(f"{path}: it holds no polygons. Name the right file or layer.")
    frame = layer.attributes.assign(shape=_in_degrees(shapes, source.crs or layer.crs, path))
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    assumed = f"{path} states no coordinate system, so it is taken as longitude and latitude."
    frame.attrs = {"notes": [] if source.crs or layer.crs else [assumed]}
    return frame


def _read_layer(path: Path, name: str | None) -> Layer:
    import pyogrio

    with path.open("rb") as file:
        head = file.read(2**16)
    if head.startswith(b"PAR1"):
        return _read_geoparquet(path)
    address = _gdal_address(path.resolve(), head, name)
    layers = [] if address.startswith("GeoJSON:") else list(pyogrio.list_layers(address)[:, 0])
    if len(layers) > 1 and name not in layers:
        hint = suggestion(name, layers) if name else f"They are {listing(layers)}."
        raise InputError(f"{path}: it holds {len(layers)} layers. Choose one with sheet: NAME. {hint}")
    about, _, shapes, fields = pyogrio.raw.read(address, layer=name if len(layers) > 1 else None, force_2d=True)
    return Layer(pd.DataFrame(dict(zip(about["fields"], fields))), shapes, about["crs"])


def _gdal_address(path: Path, head: bytes, name: str | None) -> str:
    """The name by which GDAL is to open a file. It gets only these formats, since some others follow links."""
    if path.stat().st_size > limits.FILE_BYTES:
        raise InputError(f"{path}: the file is over the limit of {limits.FILE_BYTES / 1e9:g} GB. Simplify the shapes.")
    if head.startswith(b"PK\x03\x04"):
        return f"/vsizip/{{{path}}}/{_zipped_shapefile(path, name)}"
    if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
        return f"{'TopoJSON' if b'Topology' in head else 'GeoJSON'}:{path}"
    if head.startswith((b"SQLite format 3", b"\x00\x00\x27\x0a")):  # a GeoPackage, or a shapefile
        return str(path)
    raise InputError(f"{path}: this is not a file of boundaries. Save them as {_FORMATS}.")


def _zipped_shapefile(path: Path, name: str | None) -> str:
    """The archive's shapefile called `name`, or else its only one."""
    with zipfile.ZipFile(path) as archive:
        if sum(item.file_size for item in archive.infolist()) > limits.FILE_BYTES:
            raise InputError(f"{path}: it unpacks to over {limits.FILE_BYTES / 1e9:g} GB. Simplify the shapes.")
        shapefiles = [item for item in archive.namelist() if item.lower().endswith(".shp") and "__MACOSX" not in item]
    named = [item for item in shapefiles if name in (PurePosixPath(item).stem, PurePosixPath(item).name)]
    members = named or shapefiles
    if len(members) != 1:
        raise InputError(
            f"{path}: it holds {len(members)} shapefiles ({listing(members)}). Choose one with sheet: NAME."
        )
    return members[0]


def _read_geoparquet(path: Path) -> Layer:
    from pyarrow.parquet import read_table

    table = read_table(path)
    if b"geo" not in (table.schema.metadata or {}):
        raise InputError(f"{path}: this Parquet file has no geometry. Save the boundaries as {_FORMATS}.")
    about = json.loads(table.schema.metadata[b"geo"])
    column = about["primary_column"]
    shapes = np.array(table[column].to_pylist(), dtype=object)
    attributes = table.drop_columns(list(about["columns"])).to_pandas(ignore_metadata=True)
    return Layer(attributes, shapes, about["columns"][column].get("crs", DEGREES))


def _in_degrees(shapes: Array, crs: Any, path: Path) -> Array:
    """Project shapes to longitude and latitude, and refuse coordinates that their system cannot have."""
    import pyproj
    import shapely

    try:
        system = pyproj.CRS.from_user_input(crs or DEGREES)
        transformer = pyproj.Transformer.from_crs(system, DEGREES, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{path}: its coordinate system is not known. Give one, as in crs: EPSG:2229.") from None
    max_x, max_y = np.abs(shapely.get_coordinates(shapes)).max(axis=0, initial=0)
    if system.is_geographic and max_x <= 90 < max_y <= 180:
        raise InputError(f"{path}: latitude and longitude are swapped. Save the shapes with longitude first.")
    if system.is_geographic and (max_x > 360 or max_y > 90):
        raise InputError(f"{path}: its coordinates are not degrees. Give their system, as in crs: EPSG:2229.")
    return shapely.transform(shapes, transformer.transform, interleaved=False)


def _repaired(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Leave out the shapes with no area, and make the other polygons valid."""
    import shapely

    shapes = frame["shape"].to_numpy().copy()
    flat = shapely.get_dimensions(shapes) != 2
    if flat.all():
        raise InputError(f"{at(frame)}: it holds points or lines, and no polygons. Name the right file or layer.")
    if flat.any():
        notes.append(
            f"{at(frame)}: left out {flat.sum():,} shape(s) with no area: {listing(frame['community'][flat])}."
        )
    invalid = ~shapely.is_valid(shapes) & ~flat
    if invalid.any():
        shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
        notes.append(f"{at(frame)}: repaired {invalid.sum():,} invalid polygon(s).")
    return frame.assign(shape=shapes)[~flat]


def located(points: pd.DataFrame, boundaries: pd.DataFrame, names: pd.Series | None = None) -> pd.Series:
    """The community whose polygon holds each row's longitude and latitude, or NaN if none does.

    A point on a shared edge goes to the first of its communities by name, and one inside two is an error. That error
    calls the points by their `names`, or else by their rows.
    """
    import shapely

    problems = [problem for column in COORDINATES for problem in number_problems(points, column, blanks=True)]
    if problems:
        raise InputError(*problems)
    longitude, latitude = points["longitude"].to_numpy(float), points["latitude"].to_numpy(float)
    shapes = boundaries["shape"].to_numpy()
    hit_shape, hit_row = _hits(shapes, longitude, latitude)
    if len(hit_row) < len(points) / 2:
        _, hit_if_swapped = _hits(shapes, latitude, longitude)
        if len(hit_if_swapped) > len(hit_row):
            raise InputError(
                f"{at(points, column='latitude')}: latitude and longitude are swapped. Swap them back with "
                "columns: {latitude: longitude, longitude: latitude}."
            )
    for column, rule in COORDINATES.items():
        problems += number_problems(points, column, rule, blanks=True)
    if problems:
        raise InputError(*problems)
    if not len(hit_row):
        raise InputError(
            f"{at(points, column='latitude')}: no row lies inside {at(boundaries)}. Check the sign of longitude, and "
            "that both cover the same area."
        )

    hits = pd.DataFrame({"row": hit_row, "community": boundaries["community"].to_numpy()[hit_shape], "on_edge": False})
    contested = hits.duplicated("row", keep=False).to_numpy()
    rows = hit_row[contested]
    hits.loc[contested, "on_edge"] = ~shapely.contains_xy(shapes[hit_shape[contested]], longitude[rows], latitude[rows])
    _require_no_overlap(hits[contested & ~hits["on_edge"]].drop_duplicates(), points, boundaries, names)
    chosen = hits.sort_values(["on_edge", "community"]).drop_duplicates("row").set_index("row")["community"]
    return chosen.reindex(range(len(points))).set_axis(points.index)


def _hits(shapes: Array, x: Array, y: Array) -> Array:
    """Every pair of a shape and a point that is in it or on its edge, as a row of positions for each of the two."""
    import shapely

    return shapely.STRtree(shapely.points(x, y)).query(shapes, "intersects")


def _require_no_overlap(
    inside: pd.DataFrame, points: pd.DataFrame, boundaries: pd.DataFrame, names: pd.Series | None
) -> None:
    """Refuse points that are strictly inside two communities. `inside` has the columns row and community."""
    inside = inside[inside.duplicated("row", keep=False)]
    if inside.empty:
        return
    holders = inside.groupby("row")["community"].agg(lambda found: " and ".join(sorted(found)))
    labels = "row " + points.index.astype(str) if names is None else names.to_numpy()
    raise InputError(
        f"{at(boundaries)}: polygons overlap at {len(holders):,} row(s) of {at(points)}: "
        f"{listing(f'{labels[row]} is in {found}' for row, found in holders.items())}. Keep one layer of polygons "
        "with where, as in where: {community: {containing: [Unified, High]}}."
    )
