"""Read parts from a file of polygons, whose attributes are their columns and whose shapes say where they are."""

import tempfile
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import Tables, at
from tiebout.tables.geography.keys import joined_by_code
from tiebout.tables.geography.layers import GEOPACKAGE, PARQUET, SHAPEFILE, first_bytes, read_features, repaired
from tiebout.tables.geography.packed_shapes import FORMATS, JSON_OBJECT, is_geoparquet, shape_members
from tiebout.tables.locations.centres import DEGREES
from tiebout.tables.reading.archives import ZIP, names_in
from tiebout.tables.reading.layout import header_key
from tiebout.tables.reading.reader import interpret, read_table
from tiebout.tables.settings import PartsFile, TableFile
from tiebout.warnings import Notes

_SHAPE = "_shape"
_TABLE_ENDINGS = (".csv", ".tsv", ".dta", ".xlsx", ".xls", ".rda", ".rds", ".rdata")


def holds_shapes(source: TableFile) -> bool:
    """Whether a source's first file is geographic, and not a plain table."""
    path = Path(source.paths()[0])
    try:
        head = first_bytes(path)
        if head.startswith(ZIP):
            return _archive_holds_shapes(path, source)
        if head.startswith(PARQUET):
            return is_geoparquet(path)
    except InputError:
        raise
    except Exception:  # the reader of tables says what is wrong with a missing or damaged file
        return False
    return head.startswith((GEOPACKAGE, SHAPEFILE)) or bool(JSON_OBJECT.match(head))


def _archive_holds_shapes(path: Path, source: TableFile) -> bool:
    """An archive with both shapes and a table stands for the table, unless `sheet` or `split` asks for the shapes."""
    names = names_in(path)
    has_table = any(name.lower().endswith(_TABLE_ENDINGS) for name in names)
    split = getattr(source, "split", None)
    if has_table and not (source.sheet or split):
        return False
    with tempfile.TemporaryDirectory() as folder:
        members = shape_members(path, source.sheet, Path(folder))
    if any(member.is_called(source.sheet) for member in members):
        return True
    names_other_file = any(source.sheet in (name, Path(name).name) for name in names)
    return bool(members) and not names_other_file and (bool(split) or not has_table)


def read_shaped_parts(
    source: PartsFile, wanted: Collection[str], notes: Notes, mentioned: Collection[str], identifiers: Collection[str]
) -> pd.DataFrame:
    """Do what `read_table` does for a geographic file, and keep the shapes for `joined_parts`.

    A point inside each shape gives the part's coordinates, unless the attributes have some. `wanted` are the columns
    that the study takes from the parts.
    """
    import shapely

    try:
        attributes, shapes = read_features(source, notes)
    except InputError as error:
        if source.split or not first_bytes(Path(source.paths()[0])).startswith(PARQUET):
            raise
        notes.append(f"{error.problems[0]} Its shapes are not used.")  # it is still a sound table
        return read_table(source, "parts", notes, mentioned, identifiers)
    shapes = repaired(shapes, source.label, notes)
    headers = {header_key(str(name)) for name in (*attributes, *source.columns)}
    has_coordinates = headers >= set(DEGREES)
    if not has_coordinates:
        inside = shapely.point_on_surface(shapes.to_numpy())
        inside[shapely.is_empty(inside)] = None
        attributes = attributes.assign(longitude=shapely.get_x(inside), latitude=shapely.get_y(inside))
    in_degrees = source.model_copy(update={"crs": None})
    parts = interpret(attributes, in_degrees, "parts", notes, mentioned, identifiers)
    parts = parts.assign(**{_SHAPE: shapes})
    parts.attrs["coordinates_from_shapes"] = not has_coordinates
    return _one_row_each(parts, set(wanted) - {*DEGREES, *source.derive}, notes)


def _one_row_each(parts: pd.DataFrame, compared: set[str], notes: Notes) -> pd.DataFrame:
    """Unite the rows of a part that is drawn in several pieces, such as islands, and agrees in the `compared` columns.

    The largest piece gives the coordinates. Rows that disagree are left, to be refused as any repeated part is.
    """
    import shapely

    if "part" not in parts:
        return parts
    repeated = parts[parts["part"].notna() & parts["part"].duplicated(keep=False)]
    versions = repeated.drop_duplicates([name for name in parts if name in compared])["part"]
    pieces = repeated[repeated["part"].isin(versions.drop_duplicates(keep=False))]
    if pieces.empty:
        return parts
    whole = pieces.groupby("part")[_SHAPE].agg(shapely.union_all)
    largest_first = pieces.iloc[(-shapely.area(pieces[_SHAPE].to_numpy())).argsort(kind="stable")]
    parts = parts.drop(index=largest_first.index[largest_first["part"].duplicated()])
    notes.append(
        f"{at(parts)}: {len(whole):,} part(s) have several shapes with the same values, and each counts once: "
        f"{listing(whole.index)}."
    )
    return parts.assign(**{_SHAPE: parts["part"].map(whole).fillna(parts[_SHAPE])})


def joined_parts(
    frames: Sequence[pd.DataFrame], sources: Sequence[PartsFile], wanted: set[str], notes: Notes
) -> pd.DataFrame:
    """Join the files of parts by code. With `split`, the shapes are kept beside the table for `shapes_to_split`."""
    splitting = [source for source in sources if source.split]
    shaped = [number for number, frame in enumerate(frames) if _SHAPE in frame]
    if splitting and not shaped:
        raise InputError(
            f"{splitting[0].label}: split: area needs the parts' polygons. Add them under parts, as {FORMATS}."
        )
    to_split = max(shaped, key=lambda number: bool(sources[number].split)) if splitting else None

    # Coordinates that a file states, such as centres of population, are better than any point inside the shape.
    from_shapes = [frame.attrs.get("coordinates_from_shapes", False) for frame in frames]
    stated = any(set(DEGREES) <= set(frame) and not made for frame, made in zip(frames, from_shapes))
    trimmed = []
    for number, frame in enumerate(frames):
        unused = [] if number == to_split else [_SHAPE]
        if stated and from_shapes[number]:
            unused += DEGREES
        trimmed.append(frame.drop(columns=unused, errors="ignore"))
    parts = joined_by_code(trimmed, "part", {*wanted, _SHAPE}, notes)
    if splitting:
        shapes = parts.pop(_SHAPE)
        shapes = shapes.where(shapes.notna(), None)
        parts.attrs["shapes_to_split"] = lambda: shapes  # a function, which pandas does not copy
    return parts


def shapes_to_split(tables: Tables) -> pd.Series | None:
    """Each part's shape by its code, or None if the study does not split them. A part with no shape has None."""
    parts = tables.get("parts")
    if parts is None or "part" not in parts or "shapes_to_split" not in parts.attrs:
        return None
    shapes: pd.Series = parts.attrs["shapes_to_split"]()
    return shapes.loc[parts.index].set_axis(parts["part"])
