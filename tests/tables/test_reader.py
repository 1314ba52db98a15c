"""Files as people save them give the clean file's values, or a message that names the cause."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import SHARED, load_tables, simulated, write_study
from tiebout.errors import InputError
from tiebout.study.loading import load_study
from tiebout.tables import limits
from tiebout.tables.incomes.quantiles import distribution_points
from tiebout.tables.joining.ordering import _stable_order
from tiebout.tables.reading import census
from tiebout.tables.reading.layout import stripped
from tiebout.tables.reading.numerals import plain_integers
from tiebout.tables.reading.reader import read_table
from tiebout.tables.settings import TableFile

CLEAN = pd.DataFrame(
    {
        "community": ["01431", "NA", "São José, Este"],
        "households": [1200.0, 850, 1234567],
        "school": [0.5, -12.25, 1.234],
    }
)
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs government files that are not distributed")


def read(path, content=None, table="communities", notes=None, **keys):
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(TableFile(file=str(path), **keys), table, [] if notes is None else notes, ["school"])


def same(frame, expected=CLEAN):
    pd.testing.assert_frame_equal(frame.reset_index(drop=True), expected, check_exact=True)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(
        st.tuples(
            st.text("abcé &'-,;\"09", min_size=1, max_size=8), st.integers(1, 10**8), st.integers(-(10**7), 10**7)
        ),
        min_size=1,
        max_size=8,
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    convention=st.sampled_from(
        [(",", ".", ""), (",", ".", ","), (";", ",", "."), (";", ",", "\xa0"), ("\t", ".", ","), ("|", ".", "")]
    ),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    currency=st.sampled_from(["{}", "${}", "{} €"]),
    title=st.booleans(),
    footnote=st.booleans(),
    pad=st.sampled_from(["", " "]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
)
def test_any_way_of_saving_gives_the_same_table(
    tmp_path_factory, rows, encoding, convention, ending, currency, title, footnote, pad, case
):
    delimiter, decimal, thousands = convention
    names = [f"T{n}-{' '.join(name.split())}x".replace("éé", "ée") for n, (name, _, _) in enumerate(rows)]
    clean = pd.DataFrame(
        {"community": names, "households": [float(row[1]) for row in rows], "school": [row[2] / 100 for row in rows]}
    )

    def typed(value, digits):
        return f"{value:,.{digits}f}".translate({ord(","): thousands, ord("."): decimal})

    lines = ([["Table 1: towns"], []] if title else []) + [[pad + case(name) for name in clean]]
    for name, households, school in clean.itertuples(index=False):
        lines += [[name + pad, typed(households, 0), pad + currency.format(typed(school, 2))]]
        lines += [[]] if footnote else []
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(
        [*lines, ["Source: a survey"]] if footnote else lines
    )
    notes = []
    same(read(tmp_path_factory.getbasetemp() / "saved.csv", text.getvalue().encode(encoding), notes=notes), clean)
    assert any("footnotes" in note for note in notes) == footnote


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    st.one_of(
        st.binary(max_size=60),
        st.text('ab1.,;"\n\r\t %-+', max_size=60).map(lambda text: f"community,households\n{text}".encode()),
    )
)
def test_any_bytes_give_a_table_or_a_plain_message(tmp_path_factory, content):
    try:
        assert len(read(tmp_path_factory.getbasetemp() / "noise.csv", content))
    except InputError as error:
        assert "noise.csv" in str(error)


def test_every_format_gives_the_same_table(tmp_path):
    CLEAN.to_excel(tmp_path / "t.xlsx", index=False, startrow=2, startcol=1)
    CLEAN.astype({"school": "float32"}).to_stata(tmp_path / "t.dta", write_index=False, version=118)
    CLEAN.to_parquet(tmp_path / "t.parquet")
    CLEAN.to_csv(tmp_path / "t.tsv", sep="\t", index=False)
    for name in ("t.xlsx", "t.dta", "t.parquet", "t.tsv"):
        same(read(tmp_path / name))
    assert list(read(tmp_path / "t.xlsx").index) == [4, 5, 6]


def test_a_sheet_must_be_chosen(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        CLEAN[:1].to_excel(book, sheet_name="Old", index=False)
        CLEAN.to_excel(book, sheet_name="2024", index=False)
    with pytest.raises(InputError, match=r"\(Old, 2024\). Choose one with sheet"):
        read(tmp_path / "t.xlsx")
    same(read(tmp_path / "t.xlsx", sheet=2024))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.5%", "25 %"], [0.015, 0.25]),
        (["(1,200.50)", "\u22123"], [-1200.5, -3]),
        (["-666666666", "-"], [np.nan] * 2),
        (["1e3", "1'000"], [1e3] * 2),
    ],
)
def test_numbers_as_typed(tmp_path, cells, expected):
    table = read(tmp_path / "t.csv", "community,school\n" + "".join(f'x{n},"{cell}"\n' for n, cell in enumerate(cells)))
    np.testing.assert_array_equal(table["school"], expected)


@pytest.mark.parametrize(
    ("content", "message", "keys", "expected"),
    [
        ("community;school\na;1.234\nb;5\n", "row 2: 'school' holds '1.234'.*decimal", {"decimal": ","}, [1234, 5]),
        ("community,households,school\na,6.413,1\nb,850,2\n", "decimal or thousands", {"decimal": ","}, [1, 2]),
        ("community,school\na,5%\nb,7\n", "percent sign", None, None),
        ('community,school\na,"250,000+"\nb,7\n', "a bound", None, None),
    ],
)
def test_ambiguous_numbers_name_the_setting(tmp_path, content, message, keys, expected):

    assert re.search(message, "".join(read(tmp_path / "t.csv", content).attrs["not_numbers"].values()))
    if keys:
        assert list(read(tmp_path / "t.csv", **keys)["school"]) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("community,school\nЖиш,1\n".encode("cp1251"), "line 2.*encoding: cp1250"),
        ("community,school\na,1\nb,1,200\nc,2\n", "row 3: there are more cells"),
        ('community,school\na,1\n"b,1\nc,2\n', "row 3: a quotation mark is never closed"),
        ("community,school,School\na,1,2\n", "two columns are named 'school'"),
        (b"PK\x03\x04 damaged", "cannot be read"),
    ],
)
def test_unreadable_files_name_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / "t.csv", content)


def test_filters_count_what_they_leave_out(tmp_path):
    notes = []
    content = "Town,Year,Score\na,2015,1\na,2016,2\nb,2016,\nc,2016,9\nTotal,2016,lots\n"
    where = {"town": {"exclude": "total"}, "year": 2016}
    table = read(
        tmp_path / "t.csv",
        content,
        notes=notes,
        columns={"community": "Town", "school": "score"},
        where=where,
        drop_missing="school",
    )
    assert table["school"].to_dict() == {3: 2, 5: 9}
    assert [note.split(": ")[1][:14] for note in notes] == ["left out 1 row"] * 3
    assert len(read(tmp_path / "t.csv", where={"year": {"max": 2015}})) == 1


def census_file(code, counts, label=lambda edge: f"${1000 * edge:,} to more"):
    variables = [f"{code}_{n:03d}" for n in range(1, len(counts) + 2)]
    labels = [
        "Total:",
        "Less than $10,000",
        *map(label, [edge // 1000 for edge in (census.INCOME if code == "B19001" else census.VALUE).edges][1:]),
    ]
    rows = [
        ["GEO_ID", "NAME", *(name + kind for name in variables for kind in "EM"), ""],
        [
            "Geography",
            "Geographic Area Name",
            *(f"{kind}!!{text}" for text in labels[: len(variables)] for kind in ("Estimate", "Margin of Error")),
            "",
        ],
        ["860Z200US01431", "ZCTA5 01431", *(cell for count in [sum(counts), *counts] for cell in (count, "*****")), ""],
    ]
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue().encode("utf-8-sig")


@pytest.mark.parametrize(
    ("table", "code", "count", "top"),
    [("incomes", "B19001", 16, 2e5), ("housing", "B25075", 26, 2e6), ("housing", "B25075", 24, 1e6)],
)
def test_census_tables_as_downloaded(tmp_path, table, code, count, top):
    frame = read(tmp_path / "t.csv", census_file(code, list(range(count))), table)
    assert list(frame["households"]) == list(range(count))
    assert set(frame["community"]) == {"ZCTA5 01431"}
    assert frame["lower"].iloc[-1] == frame["upper"].iloc[-2] == top
    assert np.isnan(frame["upper"].iloc[-1])
    with pytest.raises(InputError, match="should start at"):
        read(tmp_path / "t.csv", census_file(code, list(range(count)), lambda edge: f"${edge} to more"), table)


def test_a_top_coded_median_is_a_bound(tmp_path):
    frame = read(tmp_path / "t.csv", 'community,quantile,income\na,0.25,"90,000"\na,0.5,"250,000+"\n', "incomes")
    assert distribution_points(frame, "income")[0]["income"].tolist() == [90_000]


def study_with(tmp_path, tables, data=None, **keys):
    files = {name: f"{name}.csv" for name in tables if name != "extra"}
    return load_tables(load_study(write_study(tmp_path, tables, data=files | (data or {}), **keys)), tmp_path)


def test_several_files_join_whatever_the_case(tmp_path):
    tables = simulated()[1]
    whole = study_with(tmp_path, tables).tables["communities"]
    extra = tables["communities"][["community", "smog"]][::-1].assign(
        community=lambda table: table["community"].str.upper()
    )
    tables = tables | {"communities": tables["communities"].drop(columns="smog"), "extra": extra}
    same(study_with(tmp_path, tables, {"communities": ["communities.csv", "extra.csv"]}).tables["communities"], whole)

    with pytest.raises(InputError, match=r"extra.csv, row 41: 'smog' has no value"):
        study_with(
            tmp_path,
            tables | {"extra": extra.assign(smog=[*extra["smog"][:-1], None]).assign(x=1)},
            {"communities": ["communities.csv", "extra.csv"]},
        )
    with pytest.raises(InputError, match="there are no rows for 'Sim Town 40'"):
        study_with(tmp_path, tables | {"extra": extra[1:]}, {"communities": ["communities.csv", "extra.csv"]})
    record = study_with(
        tmp_path,
        tables | {"extra": extra[1:]},
        {"communities": [{"file": "communities.csv", "drop_unmatched": True}, "extra.csv"]},
    )
    assert (len(record.tables["communities"]), len(record.tables["incomes"])) == (39, 117)
    assert sum("Sim Town 40" in note for note in record.notes) == 3


def test_a_count_far_from_its_brackets_is_noted(tmp_path):
    tables = simulated()[1]
    brackets = pd.DataFrame({"lower": [0, 1e4, 5e4], "upper": [1e4, 5e4, None]})
    tables["incomes"] = tables["communities"][["community", "households"]].merge(brackets, how="cross")
    assert not study_with(tmp_path, tables).notes
    tables["communities"].loc[0, "households"] *= 100
    assert "Check households in Sim Town 01:" in study_with(tmp_path, tables).notes[0]


def test_every_bad_row_is_counted(tmp_path):
    content = "community,school\n" + "".join(f"T{number},high\n" for number in range(30))
    assert "row 2, 3, 4, 5, 6 and 25 more" in read(tmp_path / "c.csv", content).attrs["not_numbers"]["school"]


def test_full_width_letters_make_no_new_category(tmp_path):
    content = "community,kind\nA,condo\nB,condo\nC,\uff43ondo\n"
    assert set(read(tmp_path / "c.csv", content)["kind"]) == {"condo"}


def test_every_problem_is_listed_at_once(tmp_path):
    tables = simulated()[1]
    names = tables["communities"]["community"]
    tables["communities"] = (
        tables["communities"].assign(parks=lambda table: 2 * table["smog"] + 1).drop(columns="price")
    )
    tables["incomes"] = names.to_frame().merge(
        pd.DataFrame({"lower": [0, 10, 15], "upper": [10, 20, None], "households": 5}), how="cross"
    )
    tables["sales"] = pd.DataFrame({"community": names[1:], "price": 1e5, "size": range(39)})
    with pytest.raises(InputError) as caught:
        study_with(
            tmp_path, tables, amenities=["school", "smog", "parks"], hedonic={"formula": "log(price) ~ log(size)"}
        )
    for text in (
        "overlaps the one below",
        "no sales for 'Sim Town 01'",
        "'parks' is collinear with school, smog",
        "row 2: the term log(size)",
    ):
        assert text in str(caught.value)
    with pytest.raises(InputError, match="5 communities are too few"):
        study_with(tmp_path, simulated(count=5)[1])


@pytest.mark.parametrize(
    ("limit", "message"), [("FILE_BYTES", "GB"), ("ROWS", "rows by"), ("COMMUNITIES", "communities are over")]
)
def test_limits_are_refused(tmp_path, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(InputError, match=message):
        study_with(tmp_path, simulated()[1])


@needs_shared
def test_three_government_files_as_saved():
    folder = SHARED / "data/as_saved"
    crime = read(
        folder / "fbi_table8_ma_2015.xls", columns={"community": "City", "crimes": "violent crime"}, footnote_marks=True
    ).set_index("community")
    assert crime.loc["Abington", "crimes"] > 0
    assert not crime.index.str.contains(r"\d").any()
    assert pd.api.types.is_float_dtype(crime["Population"])
    taxes = read(
        folder / "avgsinglefamtaxbill.csv",
        columns={"community": "Municipality", "bill": "Single Family Tax Bill*"},
        where={"Year": 2016},
    )
    assert len(taxes) == 351
    assert taxes.iloc[0][["DOR Code", "community", "bill"]].tolist() == ["001", "Abington", 5420]
    schools = read(
        folder / "AllDistrictsDESE2017.csv",
        columns={"community": "District", "cost": "Total In-District Expenditures"},
        drop_missing="cost",
    )
    assert schools.iloc[0][["LEA", "cost"]].tolist() == ["0001", 13556.70286]
    assert "Acton" not in set(schools["community"])


def test_rows_that_nearly_tie_are_still_ordered_by_content():
    keys = np.random.default_rng(0).integers(0, 2**12, 1000).astype(np.uint64) + np.uint64(2**63)
    assert np.array_equal(_stable_order(keys), np.argsort(keys, kind="stable"))


@pytest.mark.parametrize("last", ["007", "0x1F", "1.5", "-3", ""])
def test_one_odd_cell_at_the_end_of_a_long_column_is_seen(last):
    cells = ["12"] * 70_000
    assert plain_integers(pd.Series(cells, dtype="str")).tolist() == [12.0] * 70_000
    assert plain_integers(pd.Series([*cells, last], dtype="str")) is None


@pytest.mark.parametrize("cell", ["a b", " a", "a ", "a\t", "\u00a0a", "a\u2003", " ", "", "\u00e9"])
@pytest.mark.parametrize("position", range(3))
def test_skipping_the_trim_changes_nothing(cell, position):
    cells = ["x", "y z", "w"]
    cells[position] = cell
    for column in (pd.Series(cells, dtype="str"), pd.Series(["u v", *cells], dtype="str")[1:]):
        assert stripped(column).tolist() == [text.strip() for text in cells]
