"""Public data as they are published: codes, dates, identifiers, brackets and containers. The tables are made up."""

import gzip
import json
import lzma
import os
import re
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata
import yaml
from numpy.testing import assert_allclose

import tiebout
from helpers import load_tables, simulated, write_study
from tiebout.cli import main
from tiebout.errors import InputError, ModelError
from tiebout.study.checkup import check_file
from tiebout.study.loading import load_study, parse_study
from tiebout.tables import limits
from tiebout.tables.formula import regressors
from tiebout.tables.formula_guard import FUNCTIONS
from tiebout.tables.inputs import load_inputs
from tiebout.tables.policy import amenity_changes
from tiebout.tables.quantiles import distribution_points
from tiebout.tables.reading.brackets import edges_of
from tiebout.tables.reading.reader import read_table
from tiebout.tables.settings import TableFile, TableSettings

KEYS = {"amenities": ["school", "smog"], "bads": ["smog"]}
TOWNS = "community,school\nA,1.5\nB,2.5\n"


def read(path, content=None, table="communities", mentioned=(), **keys):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    notes = []
    frame = read_table(TableFile(**{"file": str(path)} | keys), table, notes, mentioned)
    return frame, " ".join(notes)


def write_for_r(path, table, **options):
    with pd.option_context("future.infer_string", False):  # rdata cannot write Arrow's strings
        plain = pd.DataFrame(table.to_dict("list"))
        if path.suffix == ".rds":
            rdata.write_rds(path, plain, **options)
        else:
            rdata.write_rda(path, {"table": plain}, **options)


def column(name, values):
    return pd.DataFrame({"community": [f"T{n}" for n in range(len(values))], name: values}).to_csv(index=False)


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


@pytest.mark.parametrize("terms", ["x + x**2", "x - y", "x*x", "x/1000", "2*x", "-x + y"])
def test_an_operator_that_drops_a_term_is_refused_and_its_remedy_works(terms):
    table = pd.DataFrame({"x": [1.0, 2, 4], "y": [3.0, 1, 2]})
    with pytest.raises(InputError, match="would drop a term") as caught:
        regressors(f"log(price) ~ {terms}", table)
    remedy = re.search(r"Write (I\(.*\))\.", str(caught.value))[1]
    assert_allclose(regressors(f"log(price) ~ {remedy}", table)[0][:, 0], table.eval(remedy[1:]))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_function_of_a_formula_gives_terms_that_can_be_fitted(function):
    call = {"poly": "poly(x, 3)", "bs": "bs(x, df=4)", "cr": "cr(x, df=4)", "C": "C(k)"}.get(function, f"{function}(x)")
    matrix, _ = regressors(f"log(price) ~ {call}", pd.DataFrame({"x": np.linspace(1, 3, 30), "k": np.arange(30) % 3}))
    assert np.linalg.matrix_rank(np.column_stack([np.ones(30), matrix])) == 1 + matrix.shape[1] > 1


def with_sales():
    economy, tables = simulated(count=20)
    generator, place = np.random.default_rng(0), np.arange(800) % 20
    sales = pd.DataFrame(
        {
            "community": economy.names[place],
            "size": generator.lognormal(0, 0.3, 800),
            "beds": generator.integers(1, 5, 800),
        }
    )
    tables["sales"] = sales.assign(
        price=1e5 * economy.prices[place] * sales["size"], km=40 * generator.random(20)[place]
    )
    return tables | {"communities": tables["communities"].drop(columns="price")}


@pytest.mark.parametrize("digits", [5, 2])
def test_a_nearly_absorbed_term_is_named_by_check_and_by_the_estimate(tmp_path, digits):
    tables, hedonic = with_sales(), {"hedonic": {"formula": "log(price) ~ log(size) + km"}}
    tables["sales"].loc[:400, "km"] = tables["sales"]["km"].round(digits)
    assert "km is constant, or nearly so" in check_file(write_study(tmp_path, tables, **hedonic)).problems[0]
    with pytest.raises(ModelError, match="km is constant, or nearly so"):
        tiebout.estimate(tables, {"model": "two_stage"}, **KEYS, settings=hedonic)


def test_check_notes_interactions_warns_of_unknown_names_and_counts_moments(tmp_path):
    keys = {"hedonic": {"formula": "log(price) ~ size * beds"}, "bads": ["smgo"]}
    checkup = check_file(write_study(tmp_path, with_sales(), **keys))
    assert not checkup.problems
    assert "size, beds, size:beds. For arithmetic, write I(size * beds)" in checkup.notes[0]
    assert "'smgo', which is no column of any table. Did you mean 'smog'" in checkup.warnings[0]
    thin = {"model": "two_stage", "estimator": "gmm", "rank_degree": 1, "exogenous": []}
    assert (
        "2 moments for 4" in check_file(write_study(tmp_path, simulated()[1], specifications={"t": thin})).problems[0]
    )
    for remedy in ({"rank_degree": 3}, {"exogenous": ["smog"], "fixed": {"sigma_alpha": 0.5}}):
        assert not check_file(write_study(tmp_path, simulated()[1], specifications={"t": thin | remedy})).problems


@pytest.mark.parametrize(
    ("label", "edges"),
    [
        ("$25,000 under $50,000", (25e3, 5e4)),
        ("$10,000 to $14,999", (1e4, 14999)),
        ("Less than $10,000", (0, 1e4)),
        ("$200,000 or more", (2e5, None)),
        ("200k+", (2e5, None)),
        ("25-50K", (25e3, 5e4)),
        ("500 to 1.5m", (500, 1.5e6)),
        ("25.000 - 49.999 EUR", (25e3, 49999)),
        ("(1e+04,2.5e+04]", (1e4, 25e3)),
        ("[200000,Inf)", (2e5, None)),
        ("Total", None),
        ("$50,000", None),
    ],
)
def test_bracket_labels(label, edges):
    assert edges_of(label) == edges


def test_brackets_in_columns_and_as_labels_give_the_same_rows(tmp_path):
    wide = read(
        tmp_path / "w.csv", "community,low,Top\nA,5,7\n", "incomes", brackets={"low": [0, 1e4], "top": [1e4, None]}
    )[0]
    labels = 'community,bracket,households\nA,"Under $10,000",5\nA,"$10,000 or more",7\nA,Total,12\n'
    with pytest.raises(InputError, match="'Total' is not a bracket") as caught:
        read(tmp_path / "l.csv", labels, "incomes")
    remedy = yaml.safe_load(re.search(r"(where: .*)\.", str(caught.value))[1])
    for frame in (wide, read(tmp_path / "l.csv", None, "incomes", **remedy)[0]):
        np.testing.assert_array_equal(frame[["lower", "upper", "households"]], [[0, 1e4, 5], [1e4, np.nan, 7]])


@pytest.mark.parametrize("layout", ["long", "json", "zip"])
@pytest.mark.parametrize(
    ("table", "keys", "code", "variables", "first", "top"),
    [
        ("incomes", {}, "B19001", 17, 2, 200_000),
        ("incomes", {"tenure": "owners"}, "B25118", 25, 3, 150_000),
        ("incomes", {"tenure": "renters"}, "B25118", 25, 15, 150_000),
        ("housing", {}, "B25063", 27, 3, 42_000),
        ("housing", {}, "B25063", 24, 3, 24_000),
    ],
)
def test_census_tables_in_every_layout(tmp_path, layout, table, keys, code, variables, first, top):
    """Each variable holds its own number, so that the rows show which were taken."""
    last = first + 10 if code == "B25118" else variables - (code == "B25063")
    counts = {f"{code}_{n:03d}": n for n in range(1, variables + 1)} | {
        f"{code}_{first - 1:03d}": sum(range(first, last + 1))
    }
    header, row, path = [f"{name}E" for name in counts], list(map(str, counts.values())), tmp_path / "t"
    if layout == "long":
        pd.DataFrame({"GEOID": "06037", "NAME": "06037", "variable": list(counts), "estimate": row, "moe": 9}).to_csv(
            path, index=False
        )
    elif layout == "json":
        path.write_text(json.dumps([[*header, "state", "county"], [*row, "06", "037"]]))
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(f"ACS.{code}-Column-Metadata.csv", "a,b\n1,2\n")
            archive.writestr(f"ACS.{code}-Data.csv", f"GEO_ID,NAME,{','.join(header)}\n1,06037,{','.join(row)}\n")
    frame, _ = read(path, table=table, **keys)
    assert set(frame["community"]) == {"06037"}
    assert list(frame["households"]) == list(range(first, last + 1))
    assert frame["lower"].iloc[-1] == top
    assert ("rent" in frame) == (code == "B25063")


@pytest.mark.parametrize("suffix", ["csv.gz", "csv.xz", "rds", "rda"])
def test_packed_and_r_files(tmp_path, suffix, monkeypatch):
    path, towns = (
        tmp_path / f"t.{suffix}",
        pd.DataFrame({"community": ["A", "B"] * 500, "school": [1.5, 2.5] * 500}),
    )
    if suffix.startswith("csv"):
        towns.to_csv(path, index=False)
    else:
        write_for_r(path, towns)
    assert read(path)[0].to_numpy().tolist() == towns.to_numpy().tolist()
    monkeypatch.setattr(limits, "FILE_BYTES", path.stat().st_size + 1)
    with pytest.raises(InputError, match="unpacks to over"):
        read(path)


def test_an_archive_of_several_tables_asks_which(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("a.csv", "x\n1\n")
        archive.writestr("../b.csv", TOWNS)
    with pytest.raises(InputError, match="Choose one with sheet"):
        read(tmp_path / "t.zip")
    assert list(read(tmp_path / "t.zip", sheet="b.csv")[0]["school"]) == [1.5, 2.5]


def test_files_stack_by_a_pattern_and_a_bad_row_is_placed_in_its_own_file(tmp_path):
    tables = simulated(count=12)[1]
    parts = {"part_a": tables["incomes"][:20], "part_b": tables["incomes"][20:].iloc[:, ::-1]}
    data = {"communities": "communities.csv", "housing": "housing.csv"}
    whole, stacked = (
        load_tables(load_study(write_study(tmp_path, tables | parts, data=data | {"incomes": file})), tmp_path).tables[
            "incomes"
        ]
        for file in ("incomes.csv", "part_*.csv")
    )
    pd.testing.assert_frame_equal(stacked, whole)
    parts["part_b"] = parts["part_b"].assign(quantile=lambda table: table["quantile"].mask(table.index == 21, 50))
    study = write_study(tmp_path, tables | parts, data=data | {"incomes": {"file": ["part_a.csv", "part_b.csv"]}})
    assert "row part_b.csv:3: 'quantile'" in check_file(study).problems[0]


def test_derived_columns(tmp_path):
    derive = {"crime": "1000 * offences / `All people`", "high": "(1 < crime <= 30) + log(exp(2))**2"}
    frame, notes = read(tmp_path / "t.csv", "community,offences,All people\nA,5,250\nB,1,0\nC,,9\n", derive=derive)
    np.testing.assert_allclose(frame[["crime", "high"]], [[20, 5], [np.nan] * 2, [np.nan] * 2])
    assert "row 3: 'crime' is not a number" in notes


@pytest.mark.parametrize(
    "expression",
    ["__import__('os')", "x.real", "open(x)", "x[0]", "9**9**9", "C(x)", "x:y", "x if x else x", "log(x, x)", "x is x"],
)
def test_a_derived_column_cannot_run_code(expression):
    with pytest.raises(InputError, match=r"are allowed|cannot be read"):
        parse_study({"name": "s", "data": {"sales": {"file": "s.csv", "derive": {"y": expression}}}}, "")


def test_a_header_of_two_rows_and_unused_columns_of_any_kind(tmp_path):
    rows = [
        ["ZIP", "school", "Refunds", None],
        [None, None, "Number", "Amount"],
        ["A", 1.5, 5, 700],
        ["B", 2.5, 6, 800],
    ]
    pd.DataFrame(rows).to_excel(tmp_path / "t.xlsx", header=False, index=False)
    frame, _ = read(tmp_path / "t.xlsx", columns={"community": "ZIP"}, header_row=1)
    assert frame[["community", "Refunds Amount"]].to_numpy().tolist() == [["A", 700], ["B", 800]]
    unused = {f"x{n}": [-666666666, 5] for n in range(120)} | {
        "geometry": b"\x01\xff",
        "parts": [[1], [2]],
        "share": "5%",
    }
    pd.DataFrame({"town": ["A", "B"], "rent": 900} | unused).to_parquet(tmp_path / "t.parquet")
    with warnings.catch_warnings(action="error"):
        assert read(tmp_path / "t.parquet", table="housing", quantile=0.5, columns={"community": "town"})[1] == ""


@pytest.mark.parametrize("padding", range(0, 60, 7))
def test_semicolons_in_names_never_become_the_delimiter(tmp_path, padding):
    rows = "".join(f"Tract {n}; Some County; Some State,{n},1\n" for n in range(8000))
    assert len(read(tmp_path / "t.csv", f"community,households,{'x' * (padding + 1)}\n{rows}")[0]["households"]) == 8000


@pytest.mark.parametrize("prices", ["given", "Engel"])
@pytest.mark.parametrize("bound", ["value", "income", "open bracket"])
def test_a_community_with_only_a_bound_stays_in_the_study(tmp_path, prices, bound):
    tables = simulated()[1]
    medians = tables["housing"].query("quantile == 0.5")
    tables["housing"] = medians.drop(columns="rent").assign(value=medians["rent"] / 0.06)
    top = tables["incomes"]["community"] == "Sim Town 40"
    if bound == "value":
        tables["housing"].loc[medians.index[-1], "value"] = 2_000_001
    else:
        points = tables["incomes"][top]
        rest = points.iloc[[1]].assign(income=250_001) if bound == "income" else points.iloc[[0]]
        tables["incomes"] = pd.concat([tables["incomes"][~top], rest])
    if prices == "Engel":
        tables["communities"] = tables["communities"].drop(columns="price")
    assert not check_file(write_study(tmp_path, tables)).problems
    fit = tiebout.estimate(tables, {"model": "two_stage"}, **KEYS, settings={"assumed": {"nu": 0.5}})
    assert "Sim Town 40" in set(fit.tables["goods"]["community"])
    assert np.isfinite(fit.tables["goods"]["price"]).all()
    assert any("Sim Town 40" in text or "left out of demand" in text for text in fit.warnings)


def test_a_list_that_is_cut_short_is_whole_in_a_file_and_each_remedy_works(tmp_path, capsys):
    tables = simulated()[1]
    tables["communities"].loc[3, "smog"] = -999
    tables["incomes"] = tables["incomes"][:-36]
    data = {name: {"file": f"{name}.csv"} for name in tables}
    assert main(["check", str(write_study(tmp_path, tables, data=data))]) == 1
    errors = capsys.readouterr().err
    assert "and 4 more" in errors
    assert "Sim Town 40" not in errors
    assert "Sim Town 40" in Path(re.search(r"whole lists are in (.*)\.", errors)[1]).read_text()
    for_absent, for_code = re.search("drop_unmatched: true", errors)[0], re.findall(r"\w*missing: \[\w*\]", errors)
    assert len(for_code) == 2
    for remedy in for_code:
        followed = data | {"communities": data["communities"] | yaml.safe_load(f"{for_absent}\n{remedy}")}
        assert main(["check", str(write_study(tmp_path, tables, data=followed))]) == 0


def saved_in_every_format(folder):
    table = pd.DataFrame(
        {
            "community": ["A", "B", "007"],
            "bracket": ["Under $5", "$5 to $9", "9+"],
            "year": "2014-01-02",
            "households": [1, 2.5, 999],
        }
    )
    text = table.to_csv(index=False).encode()
    table.to_parquet(folder / "t.parquet")
    table.to_stata(folder / "t.dta")
    table.to_excel(folder / "t.xlsx")
    table.to_csv(folder / "t.zip")
    write_for_r(folder / "t.rds", table, compression=None)
    census = [["NAME", "state", *(f"B19001_{n:03d}E" for n in range(2, 18))], ["A", "06", *["1"] * 16]]
    long = "GEOID,variable,estimate\n" + "".join(f"1,B19001_{n:03d},1\n" for n in range(2, 18))
    texts = {
        "t.csv": text,
        "t.gz": gzip.compress(text),
        "t.xz": lzma.compress(text),
        "t.json": json.dumps(census).encode(),
        "l.csv": long.encode(),
    }
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())} | texts


def test_damaged_files_raise_nothing_but_input_errors(tmp_path):
    generator, outcomes = np.random.default_rng(0), set()
    pieces = [
        b'"',
        b",",
        b";",
        b"\n",
        b"\x00",
        b"\xff",
        b"-999",
        b"1e999",
        b"%",
        b"+",
        b" ",
        b"community",
        b"null",
        b"[",
        b"$",
    ]
    for name, whole in saved_in_every_format(tmp_path).items():
        for _ in range(int(os.environ.get("FUZZ_TRIALS", 60))):
            content = bytearray(whole)
            for _ in range(generator.integers(1, 5)):
                at, kind = generator.integers(len(content) + 1), generator.integers(3)
                length = 0 if kind == 0 else 1 if kind == 1 else generator.integers(40)
                content[at : at + length] = pieces[generator.integers(len(pieces))]
            (tmp_path / name).write_bytes(content)
            try:
                with warnings.catch_warnings(action="ignore"):
                    load_inputs(TableSettings(data={"incomes": str(tmp_path / name)}), lambda tables: ())
                outcomes.add("read")
            except InputError:
                outcomes.add("refused")
    assert outcomes == {"read", "refused"}
