"""Files as agencies publish them: descriptions, split codes, grids, wide years, SPSS and SAS. All are made up."""

import datetime
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from pydantic import ValidationError

from reading import column, read
from tiebout.errors import InputError
from tiebout.tables.columns import number_problems
from tiebout.tables.reading.reader import interpret, read_table
from tiebout.tables.settings import BoundariesFile, TableFile
from tiebout.warnings import ResultWarning

DESCRIBED = "community,households,school\nName of town,All homes,Average mark\nA,10,1.5\nB,20,2.5\n"
WIDE = "name,v70,v80,s70,s80,listed\nA,10,20,5,4,1\nB,30,,7,8,0\n"
PERIODS = {1970: {"price": "v70", "smog": "s70"}, 1980: {"price": "v80", "smog": "s80"}}
UTM = "EPSG:32631"  # its easting 500,000 is the meridian at 3 degrees, and its northing 0 the equator


@pytest.fixture
def path(tmp_path):
    return tmp_path / "t.csv"


def test_a_row_of_descriptions_is_left_out(path):
    frame, notes = read(path, DESCRIBED)
    assert frame["households"].to_dict() == {3: 10, 4: 20}
    assert "left out row 2, which describes the columns" in notes


@pytest.mark.parametrize("row", ["Z,NA,NA", "Z,closed,closed", "Z,no data,suppressed", "Z,5,closed", "Z,,closed"])
def test_a_first_row_without_values_is_not_a_description(path, row):
    frame, _ = read(path, f"community,households,school\n{row}\nA,10,1.5\nB,20,2.5\n")
    assert list(frame["community"]) == ["Z", "A", "B"]


def test_a_codebook_in_an_archive_is_passed_over(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("extract/tracts_codebook.txt", "About the data")
        archive.writestr("extract/tracts.csv", DESCRIBED)
    assert list(read(tmp_path / "t.zip")[0]["school"]) == [1.5, 2.5]


@pytest.mark.parametrize("condition", ["2020-21", 2020, {"exclude": "2019-20"}, {"min": 2020}, {"containing": "21"}])
def test_a_school_year_matches_as_written_or_as_its_year(path, condition):
    frame, _ = read(path, "community,school,year\nA,1,2019-20\nA,2,2020-21\n", where={"year": condition})
    assert frame[["school", "year"]].to_numpy().tolist() == [[2, 2020]]


def test_a_delimiter_that_opens_an_endless_quote_loses(path):
    rows = "".join(f"T{number},1,{'x' * 500}\n" for number in range(400))
    assert read(path, 'community,school,"a;b;"\n' + rows)[0].shape == (400, 3)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([50, 55, 61, 70, 80, -1, -2, -9], "-1, -2, -9"),
        ([0.5, 10.2, 30.1, 60.7, 90.3, -1, -1], "-1"),
        ([-2, -1, -1, -1, 0, 1, 2, 3, 4], None),
        ([-1, 0.4, 2.5, 3.1, 4.2, 6.6], None),
        ([-1, -2.5, 50, 55, 61, 70, 80], None),
    ],
)
def test_small_negative_numbers_warn_only_if_they_look_like_codes(path, values, codes):
    path.write_text(column("school", values))
    notes = []
    frame = read_table(TableFile(file=str(path)), "points", notes, ["school"])
    assert list(frame["school"]) == values
    assert [note.code for note in notes if isinstance(note, ResultWarning)] == (["odd_values"] if codes else [])
    assert not codes or f"missing: [{codes}]" in notes[0].text
    assert read(path, None, "points", ["school"], missing=[])[1] == ""


def test_spss_labels_dates_and_missing_values(tmp_path):
    dates = [datetime.date(2019, 3, 15), None]
    sales = pd.DataFrame({"TOWN": [1.0, 2.0], "price": [5.5, 77.0], "kind": [1.0, 2.0], "sold": dates})
    labels = {"TOWN": {1: "Ash", 2: "Elm"}, "kind": {1: "flat", 2: "house"}}
    pyreadstat.write_sav(sales, str(tmp_path / "t.sav"), variable_value_labels=labels, missing_ranges={"price": [77]})
    frame, notes = read(tmp_path / "t.sav", None, "sales", ["kind"], columns={"community": "town", "year": "sold"})
    assert list(frame["community"]) == ["Ash", "Elm"]
    np.testing.assert_array_equal(frame[["price", "kind", "year"]], [[5.5, 1, 2019], [np.nan, 2, np.nan]])
    assert "'kind' is read as the numbers behind its value labels" in notes


@pytest.mark.parametrize("version", [5, 8])
def test_a_sas_transport_file_is_read_and_a_damaged_one_refused(tmp_path, version):
    file = tmp_path / "t.xpt"
    sales = pd.DataFrame({"TOWN": ["Ash"], "PRICE": [5.5], "YEAR": [datetime.date(2019, 3, 15)]})
    pyreadstat.write_xport(sales, str(file), file_format_version=version)
    frame, _ = read(file, None, "sales", columns={"community": "TOWN"})
    assert frame.iloc[0].to_dict() == {"community": "Ash", "price": 5.5, "year": 2019}
    with pytest.raises(InputError, match="cannot be read"):
        read(file, file.read_bytes()[:200])


@pytest.mark.parametrize(
    ("header", "rows", "codes"),
    [
        ("county,tract", "08005,0101.02\n08005,0102.00", ["08005010102", "08005010200"]),
        ("state,county,tract", "8,8005,101.1\n8,8005,102", ["08005010110", "08005010200"]),
        ("STATEFP10,COUNTYA,TRACTCE", "8,5,10102\n8,5.0,200", ["08005010102", "08005000200"]),
        ("state,county,tract,bg", "8,5,10102,3\n8,,200,1", ["080050101023", ""]),
        ("town,state", "Salem,MA\nSalem,OR", ["Salem, MA", "Salem, OR"]),
    ],
)
def test_a_code_is_joined_from_several_columns(path, header, rows, codes):
    frame, notes = read(path, f"{header}\n{rows}\n", columns={"community": header.split(",")})
    assert list(frame["community"].fillna("")) == codes
    assert f"as in '{codes[0]}'" in notes


def test_codes_that_would_merge_are_refused(path):
    with pytest.raises(InputError, match="rows 2, 3: different codes join into the same 'community'"):
        read(path, "zone,ward\n1,23\n12,3\n", columns={"community": ["zone", "ward"]})


def test_derive_explains_codes_and_absent_columns(path):
    content = "county,tract,town\n08005,0101.02,A\n"
    with pytest.raises(InputError, match=r"columns: \{group: town, community: \[county, tract\]\}"):
        read(path, content, columns={"group": "town"}, derive={"community": "county * 1000000 + tract * 100"})
    with pytest.raises(InputError, match="top level of the study"):
        read(path, content, derive={"spending": "tract / households"})


@pytest.mark.parametrize("key", ["community", "Town"])
def test_values_are_renamed_at_once_and_a_stray_entry_is_noted(path, key):
    rename = {key: {"ash": "Elm", "Elm": "Oak", "Birchh": "Fir"}}
    content = "Town,school\nAsh,1\nElm,2\nBirch,3\n"
    frame, notes = read(path, content, columns={"community": "Town"}, rename=rename, where={"school": {"min": 1}})
    assert list(frame["community"]) == ["Elm", "Oak", "Birch"]
    assert "renamed 2 value(s)" in notes
    assert "'Birchh', which is nowhere in 'community'. Did you mean 'Birch'?" in notes


def test_boundaries_are_renamed_and_keep_their_own_crs():
    source = BoundariesFile(file="b", rename={"community": {7: "Ash"}}, crs=UTM)
    frame = interpret(pd.DataFrame({"community": [7, 8]}), source, "boundaries", [], [], [])
    assert list(frame["community"]) == ["Ash", "8"]


@pytest.mark.parametrize("table", ["points", "parts", "sales", "monitors", "communities"])
@pytest.mark.parametrize(
    ("header", "columns"), [("Easting,Northing", {}), ("X,Y", {}), ("e,n", {"longitude": "e", "latitude": "n"})]
)
def test_grid_coordinates_become_degrees(path, table, header, columns):
    frame, notes = read(path, f"{header},z\n500000,0,1\n,5,1\n", table, crs=UTM, columns=columns)
    np.testing.assert_allclose(frame[["longitude", "latitude"]], [[3, 0], [np.nan, np.nan]], atol=1e-9)
    assert "far outside" not in notes


@pytest.mark.parametrize(
    ("content", "crs", "message"),
    [
        ("x,y\n500000,10\n", None, "as in crs: EPSG"),
        ("x,y\n500000,10\n", "EPSG:0", "is not known"),
        ("x,y\n500000,10\n", "EPSG:4326", "is in degrees"),
        ("longitude,latitude\n3,10\n", UTM, "degrees already"),
        ("a,b\n500000,10\n", UTM, "Map them"),
    ],
)
def test_coordinates_that_do_not_suit_their_system_are_refused(path, content, crs, message):
    with pytest.raises(InputError, match=message):
        read(path, content, "points", crs=crs)


def test_swapped_grid_coordinates_warn(path):
    assert "far outside the area" in read(path, "x,y\n5500000,500000\n", "points", crs=UTM)[1]


def test_a_grid_without_crs_stops_only_what_needs_degrees(path):
    frame, _ = read(path, "community,longitude,latitude\nA,500000,4000000\n", "sales")
    (problem,) = {*number_problems(frame, "longitude"), *number_problems(frame, "latitude")}
    assert "crs: EPSG" in problem


def test_periods_give_a_row_for_each_house_and_year(path):
    keys = {"periods": PERIODS, "derive": {"regulated": "listed * (year == 1980)"}, "drop_missing": "price"}
    frame, _ = read(path, WIDE, "sales", **keys)
    assert list(frame.index) == ["2 (1970)", "3 (1970)", "2 (1980)"]
    assert list(frame["house"]) == ["2", "3", "2"]
    assert frame[["price", "smog", "regulated"]].to_numpy().tolist() == [[10, 5, 0], [30, 7, 0], [20, 4, 1]]
    frame, _ = read(path, WIDE, "sales", periods=PERIODS, columns={"house": "name"}, where={"year": 1980})
    assert frame[["house", "smog"]].to_numpy().tolist() == [["A", 4], ["B", 8]]


def test_periods_must_name_the_same_columns():
    with pytest.raises(ValidationError, match="1990 must name the same columns"):
        TableFile(file="t", periods=PERIODS | {1990: {"price": "v90"}})
