"""Joins that lose households, codes in several spellings, and names that differ between files."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
import yaml

from helpers import load_tables, write_study
from tiebout.errors import InputError
from tiebout.study.loading import load_study
from tiebout.tables.columns import duplicate_problems
from tiebout.tables.guesses import best_guesses, rename_advice

TOWNS = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Larch", "Oak"]
TOWN = np.repeat(np.arange(8), 4)  # of each part
CODES = [f"06001{100 + n:04d}00" for n in range(32)]
PARTS = pd.DataFrame({"part": CODES, "households": 100, "school": np.sqrt(np.arange(32)), "price": 1.0 + TOWN**2})
CROSSWALK = pd.DataFrame({"part": CODES, "community": np.repeat(TOWNS, 4), "share": 1.0})
POINTS = pd.DataFrame({"longitude": TOWN + 0.5, "latitude": 40.5})
RENUMBERED = [code[:-1] + "1" if n % 2 else code for n, code in enumerate(CODES)]


def built(folder, data=None, keys=None, **tables):
    tables = {"parts": PARTS, "crosswalk": CROSSWALK} | tables
    tables = {name: table for name, table in tables.items() if table is not None}
    data = {name: f"{name}.csv" for name in tables if name not in ("sites", "second")} | (data or {})
    if "sites" in tables:
        data["points"] = {"sites": "sites.csv"}
    keys = {"amenities": ["school"], "bads": [], "specifications": {}} | (keys or {})
    return load_tables(load_study(write_study(folder, tables, data=data, **keys)), folder)


def warned(inputs):
    return " ".join(f"{warning.code}: {warning.text}" for warning in inputs.warnings)


def boundaries(folder, names=TOWNS):
    shapes = [shapely.box(n, 40, n + 1, 41).__geo_interface__ for n in range(len(names))]
    features = [{"type": "Feature", "properties": {"community": n}, "geometry": s} for n, s in zip(names, shapes)]
    (folder / "towns.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return {"boundaries": "towns.geojson"}


def pasted(message):
    """The file that a message names for its guesses, and the guesses."""
    file, block = str(message).partition("entry for ")[2].splitlines()[0].split(": ", 1)
    return file.rpartition("/")[2], yaml.safe_load(block)["rename"]


def brackets(codes=CODES):
    incomes = pd.DataFrame({"part": codes, "low": 30, "mid": 40, "top": 30})
    edges = {"low": [0, 3e4], "mid": [3e4, 8e4], "top": [8e4, None]}
    return {"incomes": incomes, "data": {"incomes": {"file": "incomes.csv", "brackets": edges}}}


def test_shares_that_add_up_by_community(tmp_path):
    text = warned(built(tmp_path, crosswalk=CROSSWALK.assign(share=0.25)))
    assert "households_lost" in text
    assert "by community and not by part, so 2,400 of 3,200 households (75%)" in text


def test_shares_that_are_too_small(tmp_path):
    assert "(99%) are left out" in warned(built(tmp_path, crosswalk=CROSSWALK.assign(share=0.01)))


def test_codes_of_two_vintages(tmp_path):
    text = warned(built(tmp_path, crosswalk=CROSSWALK.assign(part=RENUMBERED)))
    assert all(words in text for words in ("50% of the households", CODES[1], RENUMBERED[1], "vintages"))


@pytest.mark.parametrize(
    "changes",
    [
        {"crosswalk": CROSSWALK[:10]},
        {"parts": PARTS[:10]},
        {"parts": PARTS[:20], "crosswalk": CROSSWALK[12:]},
        {"crosswalk": CROSSWALK.assign(share=[1, 1, 0.6, 0.3] * 8)},
        {"data": {"parts": {"file": "parts.csv", "where": {"part": CODES[::2]}}}},
        {"data": {"crosswalk": {"file": "crosswalk.csv", "where": {"community": TOWNS[:2]}}}},
    ],
)
def test_files_that_cover_different_ground_pass_in_silence(tmp_path, changes):
    assert not warned(built(tmp_path, **changes))


def test_parts_outside_the_boundaries_are_no_loss_but_those_without_coordinates_are(tmp_path):
    parts = PARTS.join(POINTS)
    assert not warned(built(tmp_path, boundaries(tmp_path, TOWNS[:2]), parts=parts, crosswalk=None))
    parts.loc[::4, ["latitude", "longitude"]] = np.nan
    assert "25% of the households" in warned(built(tmp_path, boundaries(tmp_path), parts=parts, crosswalk=None))


def test_a_second_file_of_coordinates(tmp_path):
    data = boundaries(tmp_path) | {"parts": ["parts.csv", "second.csv"]}
    assert not warned(built(tmp_path, data, second=POINTS.assign(part=CODES)[:8], crosswalk=None))
    assert "vintages" in warned(built(tmp_path, data, second=POINTS.assign(part=RENUMBERED), crosswalk=None))


def test_an_amenity_or_incomes_for_only_half_of_the_parts(tmp_path):
    second = pd.DataFrame({"part": RENUMBERED, "noise": 1.5})
    inputs = built(tmp_path, {"parts": ["parts.csv", "second.csv"]}, {"amenities": ["noise"]}, second=second)
    assert "is empty for 50%" in warned(inputs)
    assert "the parts of 50%" in warned(built(tmp_path, **brackets(CODES[::2])))


def test_points_that_are_lost(tmp_path):
    keys = {"amenities": ["noise"]}
    sites = pd.DataFrame({"part": RENUMBERED, "noise": 1.5})
    assert "50% of the rows" in warned(built(tmp_path, keys=keys, sites=sites))
    assert not warned(built(tmp_path, keys=keys, sites=sites.assign(part=CODES), parts=PARTS[:8]))
    sites = POINTS[::2].reindex(POINTS.index).assign(noise=1.5)
    assert "50% of the rows" in warned(built(tmp_path, boundaries(tmp_path), keys, sites=sites))


def test_a_code_with_and_without_its_zeros_is_one_community(tmp_path):
    names = [str(100 + town).zfill(5 if n % 4 else 3) for n, town in enumerate(TOWN)]
    inputs = built(tmp_path, crosswalk=CROSSWALK.assign(community=names))
    assert list(inputs.communities["community"]) == [f"0010{n}" for n in range(8)]
    assert "'100' and '00100'" in " ".join(inputs.notes)
    assert not warned(inputs)


def test_codes_whose_zeros_may_have_a_meaning_stay_apart(tmp_path):
    crosswalk = CROSSWALK.assign(community=["1", "01", "001", "2"] * 8)
    inputs = built(tmp_path, crosswalk=crosswalk)
    assert len(inputs.communities) == 4
    assert "doubtful_join" in warned(inputs)
    listed = built(tmp_path, crosswalk=crosswalk, communities=pd.DataFrame({"community": ["1", "01", "001", "2"]}))
    assert list(listed.communities["households"]) == [800] * 4
    assert not warned(listed)


def test_a_remainder_is_no_community(tmp_path):
    halves = CROSSWALK.assign(share=0.5)
    inputs = built(tmp_path, crosswalk=pd.concat([halves, halves.assign(community="[not in a place]")]))
    assert list(inputs.communities["households"]) == [200] * 8
    assert "[not in a place]" in " ".join(inputs.notes)
    assert not warned(inputs)
    unsure = built(tmp_path, crosswalk=pd.concat([halves, halves.assign(community="Unincorporated")]))
    assert 'exclude: ["Unincorporated"]' in warned(unsure)


@pytest.mark.parametrize("table", ["parts", "crosswalk"])
@pytest.mark.parametrize("spelled", [lambda code: f"{int(code)}.0", "14000US{}".format, "1400000US{}".format])
def test_dressed_codes_match_on_either_side(tmp_path, table, spelled):
    frame = {"parts": PARTS, "crosswalk": CROSSWALK}[table].assign(part=list(map(spelled, CODES)))
    inputs = built(tmp_path, **{table: frame}, **brackets())
    assert list(inputs.communities["households"]) == [400] * 8
    assert not warned(inputs)


def test_guesses():
    spare = ["Adams Elementary School", "Adams High School", "B F Day Elementary", "St. Paul city", "Ceder", "Town_A"]
    spare += ["North Andover", "District 12", "Salem town", "Salem city", "Town C"]
    lacking = ["Adams", "B.F. Day", "Saint Paul", "Cedar", "Town A", "Andover", "District 13", "Salem", "Town D"]
    expected = dict(zip([spare[0], *spare[2:6]], lacking))
    assert best_guesses(spare, lacking) == expected
    awkward = {"007": "No", "King, Jr: {K-8}": "O'Fallon"}
    assert pasted(rename_advice(awkward, "community", "a.csv")) == ("a.csv", {"community": awkward})


LISTED = pd.DataFrame({"community": TOWNS})
LONGER = ["Ash Public Schools", *TOWNS[1:]]
NOISE = pd.DataFrame({"community": LONGER, "noise": 1.5})


@pytest.mark.parametrize(
    ("file", "changes"),
    [
        ("sites.csv", {"sites": NOISE, "keys": {"amenities": ["noise"]}}),
        ("crosswalk.csv", {"crosswalk": CROSSWALK.assign(community=np.repeat(LONGER, 4))}),
        ("parts.csv", {"parts": PARTS.assign(community=np.repeat(LONGER, 4)), "crosswalk": None}),
        ("second.csv", {"second": NOISE, "data": {"communities": ["communities.csv", "second.csv"]}}),
        (
            "second.csv",
            {
                "second": NOISE,
                "data": {"communities": ["communities.csv", {"file": "second.csv", "drop_unmatched": True}]},
            },
        ),
    ],
)
def test_a_name_that_differs_is_guessed_at_and_not_applied(tmp_path, file, changes):
    with pytest.raises(InputError) as caught:
        built(tmp_path, communities=LISTED, **changes)
    assert pasted(caught.value) == (file, {"community": {"Ash Public Schools": "Ash"}})
    assert "other side: 'Ash'" in str(caught.value)


def test_guesses_for_boundaries(tmp_path):
    data = boundaries(tmp_path, LONGER)
    expected = ("towns.geojson", {"community": {"Ash Public Schools": "Ash"}})
    assert pasted("\n".join(built(tmp_path, data).notes)) == expected
    with pytest.raises(InputError) as caught:
        built(tmp_path, data, communities=LISTED, parts=PARTS.join(POINTS), crosswalk=None)
    assert pasted(caught.value) == expected


def test_drop_unmatched_does_not_hide_a_spelling(tmp_path):
    data = {"communities": {"file": "communities.csv", "drop_unmatched": True}}
    inputs = built(tmp_path, data, communities=LISTED, crosswalk=CROSSWALK.assign(community=np.repeat(LONGER, 4)))
    assert len(inputs.communities) == 7
    assert pasted(warned(inputs))[0] == "crosswalk.csv"
    assert not warned(built(tmp_path, data, communities=LISTED, crosswalk=CROSSWALK[8:]))


def test_boundaries_serve_only_for_maps_when_parts_have_no_coordinates(tmp_path):
    inputs = built(tmp_path, boundaries(tmp_path), parts=PARTS.assign(community=CROSSWALK["community"]), crosswalk=None)
    assert list(inputs.communities["households"]) == [400] * 8
    assert len(inputs.tables["shapes"]) == 8


def test_rows_of_brackets_are_counted_as_in_the_file(tmp_path):
    assert "left out 1 row(s)" in " ".join(built(tmp_path, crosswalk=CROSSWALK[1:], **brackets()).notes)


def test_empty_cells_are_not_called_repeats(tmp_path):
    blank = pd.DataFrame({"part": [CODES[0]] * 2})
    with pytest.raises(InputError, match="has no value") as caught:
        built(tmp_path, crosswalk=pd.concat([CROSSWALK[:4], blank, CROSSWALK[4:]]))
    assert "nan" not in str(caught.value)
    retired = pd.DataFrame({"community": "Ash", "workplace": [None, None]})
    assert list(duplicate_problems(retired, "community", "workplace"))


def controlled(folder, control, name, values):
    """Twelve towns of two parts each, with a control that takes these `values`."""
    keys = {"specifications": {"h": {"model": "hedonic", "controls": [control]}}}
    town = np.repeat(np.arange(12), 2)
    parts = PARTS[:24].assign(community=[f"T{n:02d}" for n in town], households=[150, 100] * 12, **{name: values})
    housing = parts[["part"]].assign(quantile=0.5, rent=8000 + 100 * town)
    return built(folder, keys=keys, parts=parts, crosswalk=None, housing=housing, **brackets(CODES[:24]))


AREAS = [11] * 11 + [37] * 13


@pytest.mark.parametrize(("control", "name"), [("zone", "zone"), ("county_fips", "county_fips"), ("C(cty)", "cty")])
def test_a_code_is_the_category_of_most_households(tmp_path, control, name):
    inputs = controlled(tmp_path, control, name, AREAS)
    assert list(inputs.communities[name]) == ["11"] * 6 + ["37"] * 6
    assert not warned(inputs)


def test_what_may_be_a_code_is_warned_of_and_quantities_are_not(tmp_path):
    assert "C(cty)" in warned(controlled(tmp_path, "cty", "cty", AREAS))
    assert not warned(controlled(tmp_path, "coastal", "coastal", [0] * 11 + [1] * 13))
    assert not warned(controlled(tmp_path, "rooms", "rooms", np.arange(24) % 3 + 4))
