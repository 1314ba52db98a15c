"""Read the attributes and shapes of a geographic file, in any format. Shapes come back in longitude and latitude."""

import json
import os
import tempfile
import warnings
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing, suggestion
from tiebout.numerics.arrays import Array
from tiebout.tables import limits
from tiebout.tables.geography.packed_shapes import FORMATS, JSON_OBJECT, chosen_member
from tiebout.tables.geography.shapefiles import AS_BYTES, recoded
from tiebout.tables.reading.archives import ZIP, extract, names_in
from tiebout.tables.reading.decoding import as_utf8
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes

DEGREES = "EPSG:4326"
# The first bytes of each format.
PARQUET = b"PAR1"
GEOPACKAGE = b"SQLite format 3"
SHAPEFILE = b"\x00\x00\x27\x0a"


class Layer(NamedTuple):
    """One layer of a file: each feature's attributes, its shape in well-known binary, and the coordinate system."""

    attributes: pd.DataFrame
    shapes: Array
    crs: Any


def read_features(source: TableFile, notes: Notes) -> tuple[pd.DataFrame, pd.Series]:
    """The attributes and the shapes of a source's files, with one index.

    Features are numbered from 1. Where files are stacked, they are known by file and number, as in b.geojson:12.
    """
    files = {file: _read_file(Path(file), source, notes) for file in source.paths()}
    common = os.path.commonpath([Path(file).absolute().parent for file in files])
    tables, shapes = [], []
    for file, (attributes, own_shapes) in files.items():
        rows: pd.Index = pd.RangeIndex(1, len(own_shapes) + 1)
        if len(files) > 1:
            rows = f"{os.path.relpath(file, common)}:" + rows.astype(str)
        tables.append(attributes.reindex(range(len(rows))).set_axis(rows))
        shapes.append(pd.Series(own_shapes, rows))
    return pd.concat(tables), pd.concat(shapes)


def repaired(shapes: pd.Series, file: str, notes: Notes) -> pd.Series:
    """The shapes, with any invalid polygons made valid."""
    import shapely

    valid = shapes.to_numpy().copy()
    invalid = ~shapely.is_valid(valid) & (shapely.get_dimensions(valid) == 2)
    if invalid.any():
        valid[invalid] = shapely.make_valid(valid[invalid], method="structure", keep_collapsed=False)
        notes.append(f"{file}: repaired {invalid.sum():,} invalid polygon(s).")
    return pd.Series(valid, shapes.index)


def first_bytes(path: Path) -> bytes:
    """Enough of a file to tell its format."""
    with path.open("rb") as file:
        return file.read(2**16)


def _read_file(path: Path, source: TableFile, notes: Notes) -> tuple[pd.DataFrame, Array]:
    """One file's attributes, and its shapes in degrees."""
    import shapely

    if not path.is_file():
        raise InputError(f"{path}: no such file. Paths are relative to the study file.")
    if path.stat().st_size > limits.FILE_BYTES:
        raise InputError(f"{path}: the file is over the limit of {limits.FILE_BYTES / 1e9:g} GB. Simplify the shapes.")
    try:
        with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as folder:
            layer = _LayerReader(str(path), source, notes, Path(folder)).read(path.resolve())
            shapes = shapely.from_wkb(layer.shapes, on_invalid="fix")
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # each format has its own errors
        cause = str(error).strip().partition("\n")[0][:150]
        raise InputError(f"{path}: the polygons cannot be read ({cause}). Save them as {FORMATS}.") from None
    if shapes is None or not len(shapes):
        raise InputError(f"{path}: it holds no polygons. Name the right file or layer.")
    if not (source.crs or layer.crs):
        notes.append(f"{path} states no coordinate system, so it is taken as longitude and latitude.")
    return layer.attributes, shapes_in_degrees(shapes, source.crs or layer.crs, path)


class _LayerReader(NamedTuple):
    """Reads the `file` that the study names. Whatever must be unpacked or recoded is copied to `folder`."""

    file: str
    source: TableFile
    notes: Notes
    folder: Path

    def read(self, path: Path) -> Layer:
        """Read a file that may be a zip archive."""
        if not first_bytes(path).startswith(ZIP):
            return self._read_plain(path)
        member = chosen_member(path, self.source.sheet, self.folder)
        if not member.is_shapefile:
            return self._read_plain(extract(member.archive, member.name, self.folder))
        cpg = str(PurePosixPath(member.name).with_suffix(".cpg")).lower()
        has_cpg = cpg in map(str.lower, names_in(member.archive))
        return self._read_shapefile(f"/vsizip/{{{member.archive}}}/{member.name}", has_cpg=has_cpg)

    def _read_plain(self, path: Path) -> Layer:
        """Tell the format by the first bytes. GDAL gets only these formats, since some others follow links."""
        head = first_bytes(path)
        if head.startswith(PARQUET):
            return _read_geoparquet(path, self.file)
        if head.startswith(SHAPEFILE):
            has_cpg = any(path.with_suffix(ending).is_file() for ending in (".cpg", ".CPG"))
            return self._read_shapefile(str(path), has_cpg=has_cpg)
        if head.startswith(GEOPACKAGE):
            return self._read_with_gdal(str(path))
        if JSON_OBJECT.match(head):
            return self._read_json(path, "TopoJSON" if b"Topology" in head else "GeoJSON")
        raise InputError(f"{self.file}: this is not a file of polygons. Save them as {FORMATS}.")

    def _read_shapefile(self, address: str, *, has_cpg: bool) -> Layer:
        layer = self._read_with_gdal(address, AS_BYTES)
        attributes = recoded(layer.attributes, self.source.encoding, self.file, self.notes, has_cpg=has_cpg)
        return self._read_with_gdal(address) if attributes is None else layer._replace(attributes=attributes)

    def _read_json(self, path: Path, driver: str) -> Layer:
        try:
            return self._read_with_gdal(f"{driver}:{path}")
        except UnicodeDecodeError:  # JSON ought to be UTF-8, but some programs save it in a code page
            copy = self.folder / "recoded.json"
            copy.write_bytes(as_utf8(path.read_bytes(), self.source.encoding, self.file, self.notes))
            return self._read_with_gdal(f"{driver}:{copy}")

    def _read_with_gdal(self, address: str, encoding: str | None = None) -> Layer:
        import pyogrio

        name = self.source.sheet
        layers = [] if address.startswith("GeoJSON:") else list(pyogrio.list_layers(address)[:, 0])
        if len(layers) > 1 and name not in layers:
            hint = suggestion(name, layers) if name else f"They are {listing(layers)}."
            raise InputError(f"{self.file}: it holds {len(layers)} layers. Choose one with sheet: NAME. {hint}")
        layer = name if len(layers) > 1 else None
        about, _, shapes, fields = pyogrio.raw.read(address, layer=layer, encoding=encoding, force_2d=True)
        return Layer(pd.DataFrame(dict(zip(about["fields"], fields))), shapes, about["crs"])


def _read_geoparquet(path: Path, file: str) -> Layer:
    from pyarrow.parquet import read_table

    table = read_table(path)
    if b"geo" not in (table.schema.metadata or {}):
        raise InputError(f"{file}: this Parquet file has no geometry. Save the polygons as {FORMATS}.")
    about = json.loads(table.schema.metadata[b"geo"])
    column = about["primary_column"]
    shapes = np.array(table[column].to_pylist(), dtype=object)
    attributes = table.drop_columns(list(about["columns"])).to_pandas(ignore_metadata=True)
    return Layer(attributes, shapes, about["columns"][column].get("crs", DEGREES))


def shapes_in_degrees(shapes: Array, crs: Any, path: Path | str) -> Array:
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
