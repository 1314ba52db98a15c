"""Brackets, Census tables, archives, and stacked and derived columns. The tables are made up."""

import json
import re
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml

from helpers import load_tables, simulated, write_study
from reading import TOWNS, read, write_for_r
from tiebout.errors import InputError
from tiebout.study.checkup import check_file
from tiebout.study.loading import load_study, parse_study
from tiebout.tables import limits
from tiebout.tables.reading.brackets import edges_of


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
