"""Files of polygons, as parts and as boundaries."""

import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import pytest
import shapely
from numpy.testing import assert_allclose
from pyarrow import parquet
from shapely import box

from helpers import load_tables, write_study
from tiebout.errors import InputError
from tiebout.study.loading import load_study
from tiebout.tables import limits
from tiebout.tables.geography.boundaries import _hits, read_boundaries
from tiebout.tables.geography.overlaps import OUTSIDE, crosswalk_by_area
from tiebout.tables.settings import BoundariesFile

TOWNS = [box(0, 40, 1, 41), box(1, 40, 2, 41)]
TRACTS = [box(0, 40, 0.6, 41), box(0.6, 40, 1.6, 41), box(1.6, 40, 2, 41)]
COLUMNS = {"part": ["01", "02", "03"], "households": [100, 200, 400], "school": [1.0, 2.0, 4.0], "price": [1.0] * 3}
CENTRES = pd.DataFrame(COLUMNS).assign(longitude=[0.3, 1.1, 2.5], latitude=40.5)


def save(path, shapes, text_in=None, **columns):
    binary = shapely.to_wkb(shapes)
    if path.suffix == ".parquet":
        geo = '{"primary_column": "g", "columns": {"g": {"encoding": "WKB"}}}'
        parquet.write_table(pa.table(columns | {"g": binary}, metadata={"geo": geo}), path)
    elif path.suffix == ".zip":
        inner = path.with_suffix("")
        save(inner, shapes, text_in, **columns)
        pack(path, *([inner] if inner.suffix != ".shp" else map(inner.with_suffix, (".shp", ".shx", ".dbf", ".prj"))))
    else:
        fields = [np.array(values, object if isinstance(values[0], str) else None) for values in columns.values()]
        options = {"geometry_type": "Unknown", "crs": "EPSG:4326", "encoding": text_in}
        pyogrio.raw.write(path, binary, fields, list(columns), **options)
    return path.name


def pack(path, *files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"folder/{file.name}")
    return path.name


def built(folder, tables=None, **data):
    if "boundaries" not in data:
        data["boundaries"] = save(folder / "towns.geojson", TOWNS, community=["A", "B"])
    data = {name: source for name, source in data.items() if source}
    study = write_study(folder, tables or {}, data=data, amenities=["school"], bads=[], specifications={})
    return load_tables(load_study(study), folder)


def split(folder, shapes=TRACTS, **data):
    return built(folder, parts={"file": save(folder / "t.gpkg", shapes, **COLUMNS), "split": "area"}, **data)


def households(inputs):
    return inputs.communities.set_index("community")["households"].to_dict()


def shares(parts, communities):
    codes = [str(number) for number in range(len(parts))]
    table = pd.DataFrame({"part": codes, "households": 100.0})
    boundaries = pd.DataFrame({"community": list("ABCDEFGH")[: len(communities)], "shape": communities})
    return crosswalk_by_area(table, pd.Series(parts, codes), boundaries, []).set_index(["part", "community"])["share"]


def names(path, **keys):
    return list(read_boundaries(BoundariesFile(file=str(path), **keys), [])["community"])


@pytest.mark.parametrize(
    "ending", ["geojson", "shp", "gpkg", "parquet", "shp.zip", "shp.zip.zip", "gpkg.zip", "geojson.zip", "parquet.zip"]
)
def test_every_format_serves_as_parts_and_as_boundaries(tmp_path, ending):
    towns = save(tmp_path / f"towns.{ending}", TOWNS, community=["A", "B"])
    inputs = built(tmp_path, parts=save(tmp_path / f"t.{ending}", TRACTS, **COLUMNS), boundaries=towns)
    assert households(inputs) == {"A": 100, "B": 600}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("how", "expected"), [(None, {"A": 100, "B": 600}), ("area", {"A": 180, "B": 520})])
def test_polygons_join_a_table_by_code(tmp_path, order, how, expected):
    shapes = {"file": save(tmp_path / "t.geojson", TRACTS[::-1], part=[3, 2, 1]), "split": how}
    inputs = built(tmp_path, {"t": pd.DataFrame(COLUMNS)}, parts=["t.csv", shapes][::order])
    assert households(inputs) == pytest.approx(expected)
    assert not inputs.warnings


def test_the_point_is_inside_a_part_whose_centroid_is_not(tmp_path):
    ring = box(0, 39, 3, 42).difference(box(0.5, 39.5, 2.9, 41.5))
    towns = save(tmp_path / "d.geojson", [ring, ring.envelope.difference(ring)], community=["Ring", "Hole"])
    parts = save(tmp_path / "t.geojson", [ring, box(1, 40, 2, 41), None], **COLUMNS)
    inputs = built(tmp_path, parts=parts, boundaries=towns)
    assert households(inputs) == {"Ring": 100, "Hole": 200}
    assert "400 households, which are without coordinates" in " ".join(inputs.notes)


def test_stated_coordinates_come_before_the_shapes(tmp_path):
    centres = CENTRES[["part", "latitude"]].assign(longitude=[0.3, 0.7, 1.8])
    inputs = built(tmp_path, {"c": centres}, parts=[save(tmp_path / "t.parquet", TRACTS, **COLUMNS), "c.csv"])
    assert households(inputs) == {"A": 300, "B": 400}


def test_an_archive_with_a_table_and_shapes_stands_for_the_table(tmp_path):
    CENTRES.to_csv(tmp_path / "c.csv", index=False)
    both = pack(tmp_path / "both.zip", tmp_path / "c.csv", tmp_path / save(tmp_path / "t.gpkg", TRACTS, **COLUMNS))
    assert households(built(tmp_path, parts=both)) == {"A": 100, "B": 200}
    assert households(built(tmp_path, parts={"file": both, "sheet": "t"})) == {"A": 100, "B": 600}


def test_a_part_in_several_rows_counts_once_unless_they_disagree(tmp_path):
    columns = {"part": ["1", "1"], "school": [1.0, 1.0], "price": [1.0, 1.0]}
    islands = [box(0, 40, 0.1, 41), box(1.5, 40, 1.8, 41)]
    parts = {"file": save(tmp_path / "t.geojson", islands, households=[100, 100], **columns), "split": "area"}
    assert households(built(tmp_path, parts=parts)) == pytest.approx({"A": 25, "B": 75})
    with pytest.raises(InputError, match="rows 1, 2: part '1' appears more than once"):
        built(tmp_path, parts=parts | {"file": save(tmp_path / "u.geojson", islands, households=[9, 5], **columns)})


def test_shares_are_of_true_areas():
    south, middle, north = np.sin(np.radians([50, 60, 70]))  # a band's area is proportional to the gap in sines
    found = shares([box(0, 50, 1, 70)], [box(-1, 40, 2, 60), box(-1, 60, 2, 80)])
    assert_allclose(found, np.array([middle - south, north - middle]) / (north - south))


def test_shares_agree_with_points_scattered_over_the_globe():
    generator = np.random.default_rng(0)
    frame = box(0, 50, 10, 60)
    parts, communities = (
        shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=frame)), frame)
        for seeds in (shapely.multipoints(generator.uniform((0, 50), (10, 60), (count, 2))) for count in (6, 4))
    )
    x = generator.uniform(0, 10, 400_000)
    y = np.degrees(np.arcsin(generator.uniform(*np.sin(np.radians([50, 60])), len(x))))
    for (part, community), share in shares(parts, communities).items():
        inside = shapely.contains_xy(parts[int(part)], x, y)
        counted = shapely.contains_xy(communities["ABCD".index(community)], x[inside], y[inside]).mean()
        assert share == pytest.approx(counted, abs=0.012)


def test_a_sliver_is_no_piece_but_a_small_community_is():
    assert shares([box(0, 40, 1.004, 41), box(1.996, 40, 3, 41)], TOWNS).to_dict() == {("0", "A"): 1}
    village = box(0.5, 40.5, 0.55, 40.55)
    assert shares(TOWNS[:1], [TOWNS[0].difference(village), village])["0", "B"] == pytest.approx(0.0025, rel=0.01)


@pytest.mark.parametrize(("east", "lost", "warnings"), [(2.025, 400 / 17, []), (2.4, 200, ["households_lost"])])
def test_the_share_outside_is_counted(tmp_path, east, lost, warnings):
    inputs = split(tmp_path, [*TRACTS[:2], box(1.6, 40, east, 41)])
    assert inputs.tables["placements"].groupby("outcome")["households"].sum()[OUTSIDE] == pytest.approx(lost)
    assert [warning.code for warning in inputs.warnings] == warnings
    assert f"loses {lost:.0f} households" in " ".join([*inputs.notes, *(warning.text for warning in inputs.warnings)])


def test_an_invalid_part_is_repaired_and_one_with_no_polygon_is_counted(tmp_path):
    bow_tie = shapely.Polygon([(0.5, 40), (1.5, 41), (1.5, 40), (0.5, 41)])
    inputs = split(tmp_path, [None, bow_tie, TRACTS[2]])
    assert households(inputs) == pytest.approx({"A": 100, "B": 500})
    assert "100 households, which are without a polygon" in " ".join(inputs.notes)


def test_overlapping_communities_are_refused_but_one_drawn_twice_is_not(tmp_path):
    with pytest.raises(InputError, match="0 is in A and B"):
        shares([box(0, 40, 4, 41)], [TOWNS[0], box(0.5, 40, 2, 41)])
    twice = save(tmp_path / "d.geojson", [*TOWNS, TOWNS[0]], community=["A", "B", "A"])
    assert households(split(tmp_path, boundaries=twice)) == pytest.approx({"A": 180, "B": 520})


def test_what_a_split_needs(tmp_path):
    with pytest.raises(InputError, match="name the boundaries too"):
        split(tmp_path, boundaries=None)
    with pytest.raises(InputError, match="Remove one"):
        split(tmp_path, crosswalk="c.csv")
    with pytest.raises(InputError, match="needs the parts' polygons"):
        built(tmp_path, {"t": CENTRES}, parts={"file": "t.csv", "split": "area"})
    with pytest.raises(InputError, match="points or lines"):
        split(tmp_path, shapely.centroid(TRACTS))
    with pytest.raises(InputError, match="no part overlaps"):
        split(tmp_path, [box(9, 9, 10, 10)] * 3)


def elms(folder, codes, tables=None, centres=CENTRES, header="NAME", **data):
    columns = {header: ["Elm", "Oak", "Elm"], "GEOID": codes}
    districts = save(folder / "d.geojson", [*TOWNS, box(2, 40, 3, 41)], **columns)
    return built(folder, {"t": centres} | (tables or {}), parts="t.csv", boundaries=districts, **data)


def test_districts_that_share_a_name_are_kept_apart(tmp_path):
    inputs = elms(tmp_path, ["01", "02", "03"])
    assert households(inputs) == {"Elm (01)": 100, "Elm (03)": 400, "Oak": 200}
    assert "Elm (01 and 03)" in " ".join(inputs.notes)


@pytest.mark.parametrize(("codes", "header"), [(["01", "02", "1"], "NAME"), (["01", "02", "03"], "community")])
def test_one_district_in_several_rows_stays_one(tmp_path, codes, header):
    inputs = elms(tmp_path, codes, header=header)
    assert households(inputs) == {"Elm": 500, "Oak": 200}
    assert not inputs.warnings


def test_a_namesake_with_no_data_changes_nothing(tmp_path):
    assert households(elms(tmp_path, ["01", "02", "03"], centres=CENTRES[:2])) == {"Elm": 100, "Oak": 200}


def test_a_shared_name_in_another_table_is_warned_of_and_the_remedy_works(tmp_path):
    def listed(*towns):
        return elms(tmp_path, ["01", "02", "03"], {"c": pd.DataFrame({"community": towns})}, communities="c.csv")

    (warning,) = listed("Elm", "Oak").warnings
    assert warning.code == "doubtful_join"
    assert "Elm (01 and 03)" in warning.text
    assert households(listed("Elm (01)", "Elm (03)", "Oak")) == {"Elm (01)": 100, "Elm (03)": 400, "Oak": 200}


@pytest.mark.parametrize(
    ("towns", "written", "stated", "has_cpg"),
    [
        (["Nîmes", "Łódź"], "UTF-8", "utf-8", False),
        (["Nîmes", "Łódź"], "UTF-8", None, False),
        (["Nîmes", "Łódź"], "UTF-8", "cp1252", True),
        (["Plzeň", "Łódź"], "cp1250", "cp1250", False),
        (["Plzeň", "Łódź"], "cp1250", None, True),
        (["Lomé", "Bogotá"], "ISO-8859-1", None, False),
    ],
)
def test_a_shapefiles_encoding(tmp_path, towns, written, stated, has_cpg):
    save(tmp_path / "d.shp", TOWNS, written, community=towns)
    if not has_cpg:
        (tmp_path / "d.cpg").unlink()
    pack(tmp_path / "z.zip", *tmp_path.glob("d.*"))
    assert names(tmp_path / "d.shp", encoding=stated) == names(tmp_path / "z.zip", encoding=stated) == towns


@pytest.mark.parametrize(("encoding", "message"), [("utf-8", "not valid utf-8"), ("klingon", "no encoding named")])
def test_a_wrong_encoding(tmp_path, encoding, message):
    save(tmp_path / "d.shp", TOWNS, "cp1250", community=["Plzeň", "Łódź"])
    with pytest.raises(InputError, match=message):
        names(tmp_path / "d.shp", encoding=encoding)


def test_geojson_in_a_code_page(tmp_path):
    path = tmp_path / save(tmp_path / "d.geojson", TOWNS, community=["Plzeň", "Łódź"])
    path.write_bytes(path.read_text("utf-8").encode("cp1250"))
    assert names(path, encoding="cp1250") == ["Plzeň", "Łódź"]


def test_choosing_among_inner_archives(tmp_path):
    inner = [tmp_path / save(tmp_path / f"{name}.shp.zip", TOWNS[:1], community=[name]) for name in ("x", "y")]
    outer = tmp_path / pack(tmp_path / "outer.zip", *inner)
    with pytest.raises(InputError, match=r"2 files of shapes \(folder/x.shp.zip/folder/x.shp, "):
        names(outer)
    assert names(outer, sheet="y") == names(outer, sheet="y.shp.zip") == ["y"]
    with pytest.raises(InputError, match=r"no file of polygons. It holds folder/x.prj"):
        names(tmp_path / pack(tmp_path / "other.zip", tmp_path / "x.prj"))


def test_the_limit_on_size_reaches_inner_archives(tmp_path, monkeypatch):
    save(tmp_path / "d.gpkg.zip.zip", TOWNS, community=["A", "B"])
    monkeypatch.setattr(limits, "FILE_BYTES", (tmp_path / "d.gpkg").stat().st_size - 1)
    with pytest.raises(InputError, match="unpacks to over"):
        names(tmp_path / "d.gpkg.zip.zip")


def test_a_feature_of_stacked_files_is_named_by_its_file(tmp_path):
    files = [
        save(tmp_path / "a.geojson", TOWNS, community=["A", "B"]),
        save(tmp_path / "b.shp", TOWNS, community=["C", ""]),
    ]
    with pytest.raises(InputError, match=r"row b\.shp:2: 'community' has no value"):
        built(tmp_path, {"t": CENTRES}, parts="t.csv", boundaries={"file": files})


def test_points_with_one_blank_coordinate_hide_no_others():
    x, y = np.random.default_rng(0).random((2, 1000))
    y[::20] = np.nan
    shapes = shapely.box(np.arange(10) / 10, 0, np.arange(1, 11) / 10, 1)
    assert sorted(_hits(shapes, x, y)[1]) == np.flatnonzero(np.isfinite(y)).tolist()
