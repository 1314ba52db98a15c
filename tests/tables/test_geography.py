"""Communities built from parts and points. The tables are made up, but for the last test's."""

import json
import re
import shutil
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import pyproj
import pytest
import shapely
import yaml
from numpy.testing import assert_allclose
from pyarrow import parquet
from scipy.stats import norm

import tiebout
from helpers import ROOT, SHARED, load_tables, simulated, write_study
from tiebout.errors import InputError
from tiebout.housing.censoring import expected_beyond_bounds
from tiebout.study.loading import load_study
from tiebout.study.stages import check_tables

PARTS = pd.DataFrame(
    {
        "part": ["01", "02", "03", "04"],
        "households": [100, 300, 200, 50],
        "longitude": [-118.9, -118.1, -117.5, -110.0],
        "latitude": 34.5,
        "school": [1.0, 2, 4, 9],
        "parks": [1, 2, 4, 8],
        "price": 1.0,
        "group": ["x", "y", "y", "z"],
    }
)
CROSSWALK = pd.DataFrame(
    {"part": [1, 2, 2, 3], "community": ["West", "West", "East", "East"], "share": [1, 0.5, 0.5, 1]}
)
SHAPES = {"West": shapely.box(-119, 34, -118, 35), "East": shapely.box(-118, 34, -117, 35)}


def built(folder, tables, data=None, **keys):
    data = {name: f"{name}.csv" for name in tables} | (data or {})
    data = {name: source for name, source in data.items() if source}
    keys = {"amenities": ["school"], "bads": [], "specifications": {}} | keys
    return load_tables(load_study(write_study(folder, tables, data=data, **keys)), folder)


def save_shapes(path, shapes=SHAPES, crs="EPSG:4326"):
    transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    binary = shapely.to_wkb(shapely.transform(list(shapes.values()), transformer.transform, interleaved=False))
    if path.suffix == ".parquet":
        geo = {"primary_column": "g", "columns": {"g": {"encoding": "WKB", "crs": pyproj.CRS(crs).to_json_dict()}}}
        parquet.write_table(pa.table({"community": list(shapes), "g": binary}, metadata={"geo": json.dumps(geo)}), path)
    elif path.suffix == ".topojson":
        polygons = [
            {"type": "Polygon", "arcs": [[n]], "properties": {"community": name}} for n, name in enumerate(shapes)
        ]
        arcs = [list(shape.exterior.coords) for shape in shapes.values()]
        objects = {"d": {"type": "GeometryCollection", "geometries": polygons}}
        path.write_text(json.dumps({"type": "Topology", "objects": objects, "arcs": arcs}))
    elif path.suffix == ".zip":
        save_shapes(path.with_suffix(".shp"), shapes, crs)
        with zipfile.ZipFile(path, "w") as archive:
            for ending in (".shp", ".shx", ".dbf", ".prj"):
                archive.write(path.with_suffix(ending), f"inner/d{ending}")
    else:
        pyogrio.raw.write(
            path, binary, [np.array(list(shapes), object)], ["community"], geometry_type="Polygon", crs=crs
        )
    return {"boundaries": path.name}


def test_a_crosswalk_splits_parts_and_conserves_households(tmp_path):
    incomes = PARTS[["part"]].assign(low=[10, 200, 50, 1], top=[90, 100, 150, 49])
    data = {
        "parts": {"file": "parts.csv", "counts": "parks"},
        "incomes": {"file": "incomes.csv", "brackets": {"low": [0, 5e4], "top": [5e4, None]}},
    }
    inputs = built(tmp_path, {"parts": PARTS, "crosswalk": CROSSWALK, "incomes": incomes}, data)
    assert list(inputs.communities["community"]) == ["East", "West"]
    assert_allclose(inputs.communities[["households", "school", "parks"]], [[350, 1100 / 350, 5], [250, 1.6, 2]])
    assert list(inputs.communities["group"]) == ["y", "y"]
    assert list(inputs.tables["incomes"].sort_values(["community", "lower"])["households"]) == [150, 200, 110, 140]
    totals = inputs.tables["placements"].groupby("outcome")["households"].sum()
    assert totals.to_dict() == {"placed": 600, "not in the crosswalk, or not wholly": 50}
    assert "1 part(s) with 50 households, which are not in the crosswalk, or not wholly: 04" in " ".join(inputs.notes)


@pytest.mark.parametrize(
    ("crosswalk", "message"),
    [
        (CROSSWALK.drop(columns="share"), "part 02 is in several communities"),
        (CROSSWALK.assign(share=1), "part 02 add up to more than 1"),
        (CROSSWALK.assign(share=50), "a fraction from 0 to 1"),
        (CROSSWALK.assign(part=[7, 8, 8, 9]), "none of its codes"),
    ],
)
def test_a_faulty_crosswalk(tmp_path, crosswalk, message):
    with pytest.raises(InputError, match=message):
        built(tmp_path, {"parts": PARTS, "crosswalk": crosswalk})


def test_brackets_given_as_shares_count_by_households(tmp_path):
    incomes = pd.DataFrame({"part": np.repeat([1, 2, 3], 2), "lower": [0, 9] * 3, "upper": [9, None] * 3})
    incomes["households"] = [10, 90, 60, 40, 25, 75]
    pooled = built(tmp_path, {"parts": PARTS, "crosswalk": CROSSWALK, "incomes": incomes}).tables["incomes"]
    assert_allclose(pooled.sort_values(["community", "lower"])["households"], [140, 210, 100, 150])


def test_quantiles_are_those_of_the_pooled_households_and_not_their_mean(tmp_path):
    laws, levels, generator = {1: (10, 0.4), 2: (11.5, 0.9), 3: (11, 0.5)}, [0.25, 0.5, 0.75], np.random.default_rng(0)
    rows = [(part, level, np.exp(norm.ppf(level, *law))) for part, law in laws.items() for level in levels]
    incomes = pd.DataFrame(rows, columns=["part", "quantile", "income"])
    pooled = built(tmp_path, {"parts": PARTS, "crosswalk": CROSSWALK, "incomes": incomes}).tables["incomes"]
    west = pooled.query("community == 'West'").sort_values("quantile")["income"].to_numpy()
    people = np.concatenate([generator.lognormal(*laws[1], 1_000_000), generator.lognormal(*laws[2], 1_500_000)])
    assert_allclose(west, np.quantile(people, levels), rtol=0.005)
    assert not np.allclose(west, [0.4, 0.6] @ incomes["income"].to_numpy()[:6].reshape(2, 3), rtol=0.1)


@pytest.mark.parametrize("name", ["d.geojson", "d.topojson", "d.shp", "d.zip", "d.gpkg", "d.parquet"])
def test_boundaries_in_every_format_place_parts_sales_and_points(tmp_path, name):
    data = save_shapes(tmp_path / name, crs="EPSG:4326" if "json" in name else "EPSG:2229")
    schools = PARTS[["longitude", "latitude"]].assign(score=[-5, 1, 7, 100])
    tables = {"parts": PARTS, "schools": schools, "sales": schools.assign(price=1e5)}
    inputs = built(
        tmp_path, tables, data | {"schools": None, "points": {"schools": "schools.csv"}}, amenities=["score"]
    )
    assert_allclose(inputs.communities[["households", "score"]], [[200, 7], [400, -2]])
    assert list(inputs.tables["sales"]["community"]) == ["East", "West", "West"]
    assert "outside every boundary: 04" in " ".join(inputs.notes)
    assert "sales.csv, row 5: left out 1 row(s)" in " ".join(inputs.notes)


def test_an_edit_to_any_file_of_a_shapefile_is_seen(tmp_path):
    study = load_study(write_study(tmp_path, {}, data=save_shapes(tmp_path / "d.shp"), specifications={}))
    assert {str(tmp_path / "d.dbf"), str(tmp_path / "d.prj")} <= set(study.data.under(tmp_path).paths())


def test_an_overlap_is_named_and_a_shared_edge_is_not_one(tmp_path):
    shapes = {
        "West Unified": SHAPES["West"],
        "East High": SHAPES["East"],
        "Highland": shapely.box(-119, 34, -118.5, 35),
    }
    parts = PARTS.assign(longitude=[-118.9, -118.0, -117.5, -110])
    with pytest.raises(InputError, match="01 is in Highland and West Unified") as caught:
        built(tmp_path, {"parts": parts}, save_shapes(tmp_path / "d.geojson", shapes))
    remedy = yaml.safe_load(re.search(r"as in (where: .*)\.", str(caught.value))[1])
    inputs = built(tmp_path, {"parts": parts}, {"boundaries": {"file": "d.geojson"} | remedy})
    assert list(inputs.communities["households"]) == [500, 100]


def test_an_invalid_polygon_is_repaired(tmp_path):
    bow_tie = shapely.Polygon([(-119, 34), (-118, 35), (-118, 34), (-119, 35)])
    inputs = built(tmp_path, {"parts": PARTS}, save_shapes(tmp_path / "d.geojson", {"West": bow_tie}))
    assert list(inputs.communities["households"]) == [400]
    assert "repaired 1 invalid" in " ".join(inputs.notes)


def test_swapped_coordinates_are_named_and_the_remedy_works(tmp_path):
    swapped = {"parts": PARTS.rename(columns={"latitude": "longitude", "longitude": "latitude"})}
    with pytest.raises(InputError, match=r"parts\.csv: latitude and longitude are swapped") as caught:
        built(tmp_path, swapped, data := save_shapes(tmp_path / "d.geojson"))
    remedy = yaml.safe_load(re.search(r"(columns: .*)\.", str(caught.value))[1])
    assert list(
        built(tmp_path, swapped, data | {"parts": {"file": "parts.csv"} | remedy}).communities["households"]
    ) == [200, 400]
    with pytest.raises(InputError, match=r"topojson: latitude and longitude are swapped"):
        built(tmp_path, {"parts": PARTS}, save_shapes(tmp_path / "d.topojson", {"A": shapely.box(34, -119, 35, -118)}))


def test_a_projection_that_is_not_stated_is_asked_for(tmp_path):
    data = save_shapes(tmp_path / "d.shp", crs="EPSG:2229")
    (tmp_path / "d.prj").unlink()
    with pytest.raises(InputError, match="not degrees"):
        built(tmp_path, {"parts": PARTS}, data)
    assert (
        len(built(tmp_path, {"parts": PARTS}, {"boundaries": {"file": "d.shp", "crs": "EPSG:2229"}}).communities) == 2
    )


@pytest.mark.parametrize(
    "content", [b"", b"{", b'{"type": "FeatureCollection", "features": []}', b"<OGRVRTDataSource/>", b"PK\x03\x04x"]
)
def test_what_is_not_a_file_of_boundaries(tmp_path, content):
    (tmp_path / "d").write_bytes(content)
    with pytest.raises(InputError, match=r"boundaries|polygons"):
        built(tmp_path, {"parts": PARTS}, {"boundaries": "d"})


def test_a_community_with_no_point_is_named_and_the_remedy_works(tmp_path):
    tables = {"parts": PARTS, "crosswalk": CROSSWALK, "sites": pd.DataFrame({"part": [3], "noise": [5]})}
    data = {"sites": None, "points": {"sites": "sites.csv"}}
    with pytest.raises(InputError, match="no point in West has a value of 'noise'") as caught:
        built(tmp_path, tables, data, amenities=["noise"])
    remedy = yaml.safe_load(re.search(r"(where: .*) on", str(caught.value))[1])
    inputs = built(tmp_path, tables, data | {"crosswalk": {"file": "crosswalk.csv"} | remedy}, amenities=["noise"])
    assert inputs.communities[["households", "noise"]].to_numpy().tolist() == [[350, 5]]


def test_a_communities_table_chooses_the_communities_and_adds_columns(tmp_path):
    communities = pd.DataFrame({"community": ["WEST"], "spending": [7.0]})
    inputs = built(tmp_path, {"parts": PARTS, "crosswalk": CROSSWALK, "communities": communities})
    assert inputs.communities[["community", "spending", "households"]].to_numpy().tolist() == [["WEST", 7, 250]]
    assert inputs.tables["placements"]["households"].sum() == 650


def test_parts_that_are_filtered_or_lose_their_community_are_counted(tmp_path):
    incomes = pd.DataFrame({"community": ["West"], "quantile": 0.5, "income": 5e4})
    data = {"parts": {"file": "parts.csv", "where": {"group": {"exclude": "z"}}, "drop_unmatched": True}}
    inputs = built(tmp_path, {"parts": PARTS, "crosswalk": CROSSWALK, "incomes": incomes}, data)
    assert inputs.tables["placements"].groupby("outcome")["households"].sum().to_dict() == {
        "placed": inputs.communities["households"].sum(),
        "in a community that another table lacks": 350,
        "removed by where or drop_missing": 50,
    }


def test_a_sale_whose_part_is_mostly_outside_is_left_out(tmp_path):
    crosswalk, sales = CROSSWALK.assign(share=[1, 0.2, 0.1, 1]), pd.DataFrame({"part": [1, 2, 3], "price": [1.0, 2, 3]})
    assert list(built(tmp_path, {"parts": PARTS, "crosswalk": crosswalk, "sales": sales}).tables["sales"]["price"]) == [
        3,
        1,
    ]


def test_a_median_is_refused_as_an_amenity_and_the_remedy_works(tmp_path):
    tables = {"parts": PARTS.rename(columns={"parks": "median_age"}), "crosswalk": CROSSWALK}
    with pytest.raises(InputError, match="looks like a median") as caught:
        built(tmp_path, tables, amenities=["median_age"])
    remedy = yaml.safe_load(re.search(r"(columns: .*), and", str(caught.value))[1])
    inputs = built(tmp_path, tables, {"parts": {"file": "parts.csv"} | remedy}, amenities=["typical"])
    assert inputs.communities["typical"].iloc[1] == pytest.approx(1.6)


def test_blank_amenities_spare_the_price_index_and_cannot_fake_a_policy():
    towns, generator = simulated()[1], np.random.default_rng(0)
    parts = pd.concat([towns["communities"]] * 3, ignore_index=True).drop(columns="price")
    parts = parts.assign(part=parts.index, rooms=generator.uniform(3, 8, 120), value=generator.uniform(1e5, 2e5, 120))
    parts = parts.assign(zone=parts.index % 7 % 2, later=parts["smog"], smog=parts["smog"].mask(parts.index < 2))
    tables, keys = {"parts": parts, "incomes": towns["incomes"]}, {"amenities": ["school", "smog"]}
    keys["settings"] = {"hedonic": {"formula": "log(price) ~ rooms"}}
    fit = tiebout.estimate(tables, {"model": "hedonic", "controls": ["C(zone)"]}, **keys)
    assert len(fit._inputs.tables["sales"]) == 120
    assert set(fit._inputs.communities["zone"]) == {"0", "1"}
    keys["settings"]["scenarios"] = {"s": {"specification": "estimate", "change": {"smog": {"column": "later"}}}}
    with pytest.raises(InputError, match="only one of 'smog' and its new level 'later'"):
        tiebout.estimate(tables, {"model": "hedonic"}, **keys)


def test_a_study_by_parts_gives_the_estimates_of_the_same_study_by_community():
    tables, keys = simulated()[1], {"amenities": ["school", "smog"], "bads": ["smog"]}
    towns = tables["communities"]
    halves = pd.concat([towns.assign(part=towns["community"] + end) for end in "ab"]).drop(columns="community")
    parts = halves.assign(households=halves["households"] / 2)
    by_part = tables | {"parts": parts, "crosswalk": parts[["part"]].assign(community=parts["part"].str[:-1])}
    del by_part["communities"]
    whole, split = (
        tiebout.estimate(given, {"model": "two_stage"}, **keys).tables["estimates"] for given in (tables, by_part)
    )
    assert_allclose(split["estimate"], whole["estimate"], rtol=1e-5)


def test_top_coded_values_are_filled_in_without_the_bias_of_dropping_or_keeping_them():
    generator, community = np.random.default_rng(0), np.arange(8000) % 40
    rooms, effects = generator.standard_normal(8000), np.linspace(-0.6, 0.6, 40)
    logs = effects[community] + 0.3 * rooms + 0.25 * generator.standard_normal(8000)
    bounded, seen = logs > 0.7, np.minimum(logs, 0.7)
    filled = expected_beyond_bounds(seen, bounded, rooms[:, None], community, np.ones(8000))
    dearest = community >= 36
    assert abs(np.mean((filled - logs)[dearest])) < 0.02
    assert np.mean((seen - logs)[dearest]) < -0.05
    assert logs[dearest & ~bounded].mean() - logs[dearest].mean() < -0.05
    everything = bounded | (community == 39)
    filled = expected_beyond_bounds(
        np.where(everything, 0.7, logs), everything, rooms[:, None], community, np.ones(8000)
    )
    assert 0.7 < filled[community == 39].min() < filled.max() < 3


@pytest.mark.slow
def test_los_angeles_matches_tables_that_were_built_independently(tmp_path):
    folder, path = SHARED / "data" / "los_angeles_2018", ROOT / "config" / "studies" / "los_angeles_2018.yaml"
    if not folder.is_dir():
        pytest.skip("needs the Los Angeles files")
    study = load_study(path)
    inputs = check_tables(study.table_settings(), study, path.parent, shutil.copytree(folder / "raw", tmp_path / "d"))
    ours = inputs.communities.set_index(inputs.communities["community"].str.replace(" School District", ""))
    theirs = pd.read_csv(folder / "tidy" / "communities.csv", index_col="community")
    assert ours["households"].to_dict() == theirs["households"].to_dict()
    amenities = ["school_score", "ozone", "pm25"]
    assert_allclose(ours.loc[theirs.index, amenities], theirs[amenities], rtol=1e-3)
