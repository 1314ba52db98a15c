"""Find the files of shapes in a zip archive, or in the archives inside it, within the limit on a file's size."""

import re
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from tiebout.errors import InputError, listing
from tiebout.tables.reading.archives import extract, names_in, open_member, require_size, unpacked_size

JSON_OBJECT = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"')
FORMATS = "GeoJSON, TopoJSON, a shapefile, GeoPackage or GeoParquet"


class Member(NamedTuple):
    """The file `name` of an `archive` on disk. If that archive was itself packed, `within` is the name that it had."""

    archive: Path
    name: str
    within: str = ""

    @property
    def label(self) -> str:
        return f"{self.within}/{self.name}" if self.within else self.name

    @property
    def is_shapefile(self) -> bool:
        """Whether it is a .shp file, which is read together with the files beside it."""
        return self.name.lower().endswith(".shp")

    def is_called(self, name: str | None) -> bool:
        """Whether the study's `sheet` names it, or the inner archive that holds it."""
        paths = [PurePosixPath(text) for text in (self.label, self.within) if text]
        return any(name in (str(path), path.name, path.stem) for path in paths)


def is_geoparquet(file: Path | IO[bytes]) -> bool:
    """Whether a Parquet file says that it has geometry."""
    from pyarrow.parquet import read_schema

    return b"geo" in (read_schema(file).metadata or {})


def shape_members(path: Path, name: str | None, folder: Path) -> list[Member]:
    """The files of shapes in an archive. Unless it has the one to read, its inner archives are unpacked in `folder`."""
    total_size = unpacked_size(path)
    require_size(total_size, path)
    members = _own_members(path, "")
    if any(name is None or member.is_called(name) for member in members):
        return members
    for inner in names_in(path):
        if inner.lower().endswith(".zip"):
            copy = extract(path, inner, folder)
            total_size += unpacked_size(copy)
            require_size(total_size, path)
            members += _own_members(copy, inner)
    return members


def chosen_member(path: Path, name: str | None, folder: Path) -> Member:
    """The archive's file of shapes called `name`, or else its only shapefile, or else its only file of shapes."""
    members = shape_members(path, name, folder)
    if not members:
        raise InputError(
            f"{path}: the archive has no file of polygons. It holds {listing(names_in(path)) or 'nothing'}. "
            f"Unpack it, and name a file that is {FORMATS}."
        )
    members = [member for member in members if member.is_called(name)] or members
    members = [member for member in members if member.is_shapefile] or members
    if len(members) > 1:
        labels = listing(member.label for member in members)
        raise InputError(f"{path}: it holds {len(members)} files of shapes ({labels}). Choose one with sheet: NAME.")
    return members[0]


def _own_members(path: Path, within: str) -> list[Member]:
    return [Member(path, name, within) for name in names_in(path) if _holds_shapes(path, name)]


def _holds_shapes(archive: Path, name: str) -> bool:
    """Judge by the name's ending, and look inside where plain tables have the same one."""
    ending = PurePosixPath(name).suffix.lower()
    if ending == ".json":
        with open_member(archive, name) as file:
            head = file.read(2**16)
        return bool(JSON_OBJECT.match(head) and re.search(rb'"(Feature|FeatureCollection|Topology)"', head))
    if ending == ".parquet":
        with open_member(archive, name) as file:
            return is_geoparquet(file)
    return ending in (".shp", ".gpkg", ".geojson", ".topojson", ".geoparquet")
