"""Codes for missing and bounded values, dates as years, and identifiers as text. The tables are made up."""

import numpy as np
import pandas as pd
import pytest

import tiebout
from helpers import load_tables, simulated, write_study
from reading import column, read
from tiebout.errors import InputError
from tiebout.study.loading import load_study
from tiebout.tables.incomes.quantiles import distribution_points
from tiebout.tables.policy import amenity_changes


@pytest.mark.parametrize(
    ("name", "ordinary", "code"),
    [
        ("income", [-500, 2e4, 6e6], 9999999),
        ("income", [1e4, 2e4], 999999999),
        ("income", [1e4, 2e4], 999998),
        ("wealth", [8, 12], -999),
        ("score", [-30, 40], -999),
        ("score", [0.1, 0.3], -99.9),
        ("beds", [1, 5], 99),
        ("price", [2e5, 9e5], 9999999),
    ],
)
def test_rows_of_microdata_with_a_code_are_left_out_and_it_is_named(tmp_path, name, ordinary, code):
    table = "incomes" if name == "income" else "sales"
    frame, notes = read(tmp_path / "t.csv", column(name, [*ordinary, code]), table, [name])
    assert list(frame[name]) == ordinary
    assert f"left out 1 row(s) in which '{name}' is {code}" in notes
    assert len(read(tmp_path / "t.csv", None, table, [name], missing=[])[0]) == len(ordinary) + 1


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("age", [3, 80, 99]),
        ("price", [5e5, 999999, 2e6]),
        ("score", [-99, -70, 50]),
        ("households", [90, 999]),
        ("x", [-9, -1, 1]),
    ],
)
def test_true_values_that_resemble_codes_stay(tmp_path, name, values):
    frame, notes = read(tmp_path / "t.csv", column(name, values), mentioned=[name])
    assert (list(frame[name]), notes) == (values, "")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("income", [2499, 5e4, 250001]),
        ("income", [4999, 5e4, 150001]),
        ("value", [9999, 3e5, 1000001]),
        ("rent", [99, 900, 3501]),
    ],
)
def test_jam_values_at_both_ends_are_bounds(tmp_path, name, values):
    frame, _ = read(
        tmp_path / "t.csv", column(name, values), "housing" if name != "income" else "incomes", quantile=0.5
    )
    points, warnings = distribution_points(frame, name)
    assert list(points[name]) == values[1:2]
    assert "T0, T2" in warnings[0].text


def test_a_bound_stays_one_through_a_derived_column_and_in_its_own_column_alone(tmp_path):
    content = 'community,median,value\nA,3501,5\nB,900,"2,000,000+"\n'
    frame, _ = read(tmp_path / "t.csv", content, "housing", quantile=0.5, derive={"rent": "12.5 * median"})
    assert list(distribution_points(frame, "rent")[0]["rent"]) == [11250]
    assert list(distribution_points(frame, "value")[0]["value"]) == [5]


def test_an_inferred_top_code_is_announced():
    micro = pd.DataFrame({"community": "A", "income": np.minimum(np.arange(1, 101), 90.0)})
    assert "11 values of income are at its maximum, 90" in distribution_points(micro, "income")[1][0].text
    assert not distribution_points(micro, "income", 1000)[1]


@pytest.mark.parametrize(
    "date",
    [
        "2014-10-13",
        "10/13/2014",
        "13.10.2014",
        "20141013",
        "20141013T000000",
        "13oct2014",
        "Oct 2014",
        "2014Q4",
        "2014-10-13 19:30:00",
        "2014",
    ],
)
def test_the_year_is_taken_from_any_spelling_of_a_date(tmp_path, date):
    assert list(read(tmp_path / "t.csv", column("year", [date]), "sales")[0]["year"]) == [2014]


@pytest.mark.parametrize("suffix", ["dta", "parquet", "xlsx"])
def test_the_year_is_taken_from_a_stored_date(tmp_path, suffix):
    sales, path = (
        pd.DataFrame({"sold": pd.to_datetime(["2012-01-10", "2013-12-31"]), "price": 1.0}),
        tmp_path / f"t.{suffix}",
    )
    if suffix == "dta":
        sales.to_stata(path, convert_dates={"sold": "td"})
    else:
        (sales.to_parquet if suffix == "parquet" else sales.to_excel)(path, index=False)
    assert list(read(path, table="sales", columns={"year": "sold"})[0]["year"]) == [2012, 2013]


def test_a_count_of_days_is_no_year():
    sales = pd.DataFrame({"house": "a", "year": [19002, 19122], "z": [1, 2], "price": 1.0})
    with pytest.raises(InputError, match=r"'year' should be a year, or a date.* but is 19002"):
        tiebout.estimate({"sales": sales}, {"model": "mwtp", "amenity": "z", "cuts": {"one_sale_a_year": True}})


def test_stata_labels_name_identifiers_and_replace_no_number(tmp_path):
    labels = {"community": {1: "Ayer", 2: "Avon"}, "beds": {5: "5 or more"}, "roof": {1: "other", 2: "other"}}
    pd.DataFrame({"community": [1, 2], "beds": [2, 5], "roof": [1, 2]}).to_stata(
        tmp_path / "t.dta", value_labels=labels
    )
    frame, notes = read(tmp_path / "t.dta", mentioned=["beds"])
    assert frame[["community", "beds", "roof"]].to_numpy().tolist() == [["Ayer", 2, 1], ["Avon", 5, 2]]
    assert "C(beds)" in notes
    assert "roof" not in notes


def test_codes_stay_text_in_the_study_file_and_match_without_their_zeros(tmp_path):
    tables = simulated(count=12)[1]
    codes = dict(zip(tables["communities"]["community"], ["1000.1", "1000.10", *(f"0611{n}" for n in range(10))]))
    tables = {name: table.replace({"community": codes}) for name, table in tables.items()}
    tables["incomes"]["community"] = tables["incomes"]["community"].str.lstrip("0")
    path = write_study(tmp_path, tables)
    path.write_text(
        path.read_text() + "scenarios: {s: {specification: base, change: {smog: {add: 1.0, only: [1000.10, 6110]}}}}"
    )
    study = load_study(path)
    inputs = load_tables(study, tmp_path)
    assert set(inputs.tables["incomes"]["community"]) == set(codes.values())
    assert "10 code(s) match only without their leading zeros" in inputs.notes[0]
    changed = amenity_changes(inputs.communities, study.scenarios["s"].change)["smog"] == 1
    assert set(inputs.communities["community"][changed]) == {"1000.10", "06110"}
