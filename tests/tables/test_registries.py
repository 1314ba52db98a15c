"""Sales and places as registries publish them. The tables are simulated."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
import yaml

import tiebout
from helpers import SHARED, load_tables, simulated, write_study
from reading import column, read
from tiebout.errors import InputError
from tiebout.models.designs.estimation.boundary_checks import coarse_coordinates
from tiebout.models.designs.settings import Boundary
from tiebout.study.checkup import check_file
from tiebout.study.loading import load_study
from tiebout.tables.checks.totals import check_totals
from tiebout.tables.geography.keys import joined_by_code
from tiebout.tables.geography.sale_places import check_sale_places

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PANEL = {"model": "panel", "amenity": "station", "effects": ["house", "year"], "cluster": "tract"}


def resales():
    """Each of 320 houses in 40 tracts is sold three times. Half the tracts get a station in 2015, worth 10%."""
    generator, house = np.random.default_rng(0), np.repeat(np.arange(320), 3)
    date = pd.Timestamp("2011-01-01") + pd.to_timedelta(generator.integers(0, 2900, 960), "D")
    station = (house // 8 % 2 == 1) & (date.year >= 2015)
    price = np.exp(12.5 + generator.normal(0, 0.3, 320)[house] + 0.1 * station + generator.normal(0, 0.02, 960))
    table = {"house": [f"{n + 1:05}" for n in house], "tract": [f"t{n}" for n in house // 8], "date": date}
    return pd.DataFrame(table).assign(station=station.astype(int), price=price.round(-2))


def study_of(folder, sales, spec=PANEL, **keys):
    sales.to_csv(folder / "sales.csv", index=False, header=keys.pop("header", True))
    content = {"name": "s", "data": {"sales": keys.pop("entry", {"file": "sales.csv"} | keys)}}
    (folder / "study.yaml").write_text(yaml.safe_dump(content | {"specifications": {"changes": spec}}))
    return folder / "study.yaml"


def loaded(folder, sales, spec=PANEL, **keys):
    return load_tables(load_study(study_of(folder, sales, spec, **keys)), folder)


def warned(inputs):
    return " ".join(f"{item.code}: {item.text}" for item in inputs.warnings)


def slope(inputs):
    return tiebout.estimate({"sales": inputs.tables["sales"].drop(columns="_row")}, PANEL).coef["slope_station"]


def test_clean_sales_raise_no_alarm(tmp_path):
    inputs = loaded(tmp_path, resales())
    assert (warned(inputs), slope(inputs)) == ("", pytest.approx(0.1, abs=0.01))


@pytest.mark.parametrize("numbered", [True, False])
def test_a_deeds_price_beside_each_parcel_is_named_and_can_be_left_out(tmp_path, numbered):
    sales = resales().assign(deed=range(960))
    first = sales[:480:24].assign(price=lambda rows: 2 * rows["price"])
    sales = pd.concat([sales.drop(first.index), first, first.assign(house=lambda rows: "x" + rows["house"])])
    sales, key = (sales, ["deed"]) if numbered else (sales.drop(columns="deed"), ["tract", "date", "price"])
    text = warned(loaded(tmp_path, sales))
    assert "repeated_rows" in text
    assert "40 of 980 rows" in text
    assert f"drop_repeated: [{', '.join(key)}]" in text
    mended = loaded(tmp_path, sales, drop_repeated=key)
    assert (warned(mended), len(mended.tables["sales"])) == ("", 940)


def test_a_row_for_each_piece_of_land_is_named_and_one_can_be_kept(tmp_path):
    sales = resales().drop(columns="house").rename(columns={"date": "year"})
    sales = pd.concat([sales.assign(land=1), sales[::3].assign(land=2)])
    spec = PANEL | {"effects": ["tract", "year"]}
    assert "keep_first: [tract, year, price]" in warned(loaded(tmp_path, sales, spec))
    assert len(loaded(tmp_path, sales, spec, keep_first=["tract", "year", "price"]).tables["sales"]) == 960


def test_flats_that_share_a_month_and_a_round_price_by_chance_are_no_repeats(tmp_path):
    sales = pd.concat([resales().assign(unit=n) for n in range(8)])
    generator = np.random.default_rng(1)
    sales["date"] = [f"2015-{month:02}" for month in generator.integers(1, 13, len(sales))]
    sales["price"] = 300_000 + 5000 * generator.integers(0, 20, len(sales))
    assert sales.duplicated(["tract", "date", "price"]).mean() > 0.2
    assert not warned(loaded(tmp_path, sales.assign(row=range(len(sales)))))


@pytest.mark.parametrize(
    ("house", "message"),
    [
        (lambda sales: sales["house"].mask(sales.index % 9 == 0, "0"), "107 sales have the house '0'"),
        (lambda sales: sales["house"].mask(sales.index % 9 == 0, "77"), "several values of 'tract'"),
        (lambda sales: sales["house"].astype(int) % 8, "one house appears in several tracts"),
        (lambda sales: [f"{2e13 + 1e7 * int(n):.5E}" for n in sales["house"]], "scientific notation"),
    ],
)
def test_a_number_that_many_houses_share_is_named(tmp_path, house, message):
    text = warned(loaded(tmp_path, resales().assign(house=house)))
    assert text.startswith("merged_codes")
    assert message in text


@pytest.mark.parametrize(
    ("change", "keys"),
    [
        ({"house": lambda s: s["house"].where(s["date"] < "2015", s["house"].str.lstrip("0"))}, {}),
        ({"house": lambda s: s["house"].astype(int) % 8 * 3}, {"columns": {"house": ["tract", "house"]}}),
        ({"station": lambda s: s["station"].map({1: "TRUE", 0: "FALSE"})}, {}),
        ({"station": lambda s: s["station"].map({1: "Open", 0: ""})}, {"derive": {"station": "station == 'open'"}}),
        ({}, {"header": False, "columns": {"house": 1, "tract": 2, "date": 3, "station": 4, "price": 5}}),
    ],
)
def test_other_spellings_give_the_same_slope(tmp_path, change, keys):
    expected = slope(loaded(tmp_path, resales()))
    inputs = loaded(tmp_path, resales().assign(**change), **keys)
    assert (warned(inputs), slope(inputs)) == ("", pytest.approx(expected))


def test_files_of_sales_may_each_have_their_own_columns_and_format(tmp_path):
    sales = resales()
    sales[500:].rename(columns={"price": "paid"}).assign(more=1).to_parquet(tmp_path / "later.parquet")
    entry = ["sales.csv", {"file": "later.parquet", "columns": {"price": "paid"}}]
    assert slope(loaded(tmp_path, sales[:500], entry=entry)) == pytest.approx(slope(loaded(tmp_path, sales)))


def test_prices_of_zero_are_tokens(tmp_path):
    inputs = loaded(tmp_path, resales().assign(price=lambda sales: sales["price"].mask(sales.index < 20, 0)))
    assert (len(inputs.tables["sales"]), "left out 20 of 960" in inputs.notes[0]) == (940, True)


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        ({}, {"header": False}, "seems to have no header"),
        ({"station": "yes"}, {}, 'derive: {station: station == "yes"}'),
        ({"station": "2015-01-01"}, {}, "is a date"),
        ({"station": "01"}, {}, "leading zero"),
        ({"kind": "flat"}, {"derive": {"station": "2 * kind"}}, "'kind' holds 'flat', which is text"),
        ({"opened": [2015, None] * 480}, {"derive": {"station": "year >= opened"}}, "'opened' is empty"),
    ],
)
def test_a_refusal_names_its_one_cause(tmp_path, change, keys, message):
    (problem,) = check_file(study_of(tmp_path, resales().assign(**change), **keys)).problems
    assert message in problem
    assert "decimal" not in problem


def test_never_may_be_written_9999_and_a_zero_among_years_is_a_warning(tmp_path):
    def opened(never):
        sales = resales().assign(opened=lambda rows: np.where(rows.index // 24 % 2, 2015, never))
        return loaded(tmp_path, sales, derive={"station": "year >= opened"})

    assert (len(opened(9999).tables["sales"]), warned(opened(9999))) == (960, "")
    assert "'opened' is 0 among years" in warned(opened(0))


def test_derive_divides_whole_numbers_compares_text_and_fills_blanks(tmp_path):
    derive = {"decade": "built // 10 * 10", "home": "kind in ('D', 'S') and not built < 1950", "n": "fill(units, 1)"}
    derive["label"] = "fill(kind, 'other')"
    frame = read(tmp_path / "s.csv", "built,kind,units\n2001,,\n1949,d,\n1987,S,3\n", "sales", derive=derive)[0]
    assert frame[list(derive)].to_numpy().tolist() == [[2000, 0, 1, "other"], [1940, 0, 1, "d"], [1980, 1, 3, "S"]]


def test_thousands_marks_are_not_decimals_beside_a_currency_sign(tmp_path):
    content = "x;price\n1.5;293.100{0}\n2.25;310.000{0}\n"
    assert list(read(tmp_path / "s.csv", content.format(" \N{EURO SIGN}"), "sales")[0]["price"]) == [293_100, 310_000]
    assert "1000 * price" in read(tmp_path / "s.csv", content.format(""), "sales")[1]


def test_each_vintage_has_its_own_top_code(tmp_path):
    content = "early,late\n400000,500000\n1000001,1500000\n1000001,2000001\n"
    frame = read(tmp_path / "s.csv", content, "sales", periods={2014: {"price": "early"}, 2019: {"price": "late"}})[0]
    assert list(frame["price"]) == [400_000, 500_000, 1_500_000]


def test_codes_for_a_year_built_and_a_dutch_code(tmp_path):
    path, years = tmp_path / "t.csv", [1980, 0, 19, 2003]
    frame = read(path, column("B25035_001E", years), columns={"year_built": "B25035_001E"})[0]
    assert list(frame["year_built"]) == [1980, 1939, 2014, 2003]
    assert "is 0, 19 among years" in read(path, column("yr_built", years), mentioned=["yr_built"])[1]
    assert read(path, column("green", [5, 60, -99995]), mentioned=["green"])[0]["green"].isna().sum() == 1


@pytest.mark.parametrize(
    ("codes", "geoid"),
    [
        ({"state": "53", "zip code tabulation area": "98001"}, "98001"),
        ({"state": "53", "public use microdata area": "11601"}, "5311601"),
        ({"state": "53", "county": "033", "tract": "000100", "block": "1001"}, "530330001001001"),
    ],
)
def test_the_census_apis_geoid(tmp_path, codes, geoid):
    content = json.dumps([["NAME", *codes], ["Somewhere", *codes.values()]])
    assert read(tmp_path / "c.json", content, columns={"community": "GEOID"})[0]["community"].item() == geoid


@pytest.mark.parametrize(
    ("name", "page", "key"), [("\u0141\xf3d\u017a", "cp1250", "cp1250"), ("St John\u2019s", "cp1252", None)]
)
def test_an_old_stata_file_is_in_its_writers_code_page(tmp_path, name, page, key):
    stored = pd.DataFrame({"community": [name.encode(page).decode("latin-1")]})
    stored.to_stata(tmp_path / "c.dta", version=117, write_index=False)
    assert read(tmp_path / "c.dta", encoding=key)[0]["community"].item() == name


@pytest.mark.parametrize("other", ["Plain", "Pe\xf1a"])
def test_one_stray_byte_is_a_note(tmp_path, other):
    content = column("x", range(30)).replace("T1,", f"{other},").encode().replace(b"T2,", b"Espa\xa4ola,")
    frame, notes = read(tmp_path / "t.csv", content)
    assert (len(frame), frame["community"].iloc[1], "line 4: a stray byte" in notes) == (30, other, True)


def test_a_label_above_blank_cells_holds_for_them_too(tmp_path):
    content = "State,community,x\nOHIO,A,1\n,B,2\n,C,3\nUTAH,D,4\n,E,5\n"
    assert list(read(tmp_path / "t.csv", content, where={"State": "Utah"})[0]["community"]) == ["D", "E"]


def test_columns_of_one_name_are_told_apart_by_position(tmp_path):
    path, content = tmp_path / "t.csv", "District,x,District,price,price\n1,5,Ash,2,2\n"
    with pytest.raises(InputError, match=r"'District \(1\)' or 'District \(3\)'"):
        read(path, content, columns={"community": "District"})
    for position, name in ((1, "1"), (3, "Ash")):
        assert read(path, content, columns={"community": f"District ({position})"})[0]["community"].item() == name


@pytest.mark.parametrize("label", ["Total", "everyone"])
def test_a_total_is_no_type(tmp_path, label):
    towns = simulated(count=12)[1]["communities"]
    cells = towns[["community"]].merge(pd.DataFrame({"lower": [0, 4e4], "upper": [4e4, None]}), how="cross")
    kinds = [cells.assign(kind=kind, households=np.arange(24) * n + 50) for n, kind in enumerate("abc", 1)]
    total = cells.assign(kind=label, households=sum(kind["households"] for kind in kinds))
    specifications = {"sorting": {"model": "logit", "types": ["kind"]}}
    path = write_study(
        tmp_path, {"communities": towns, "incomes": pd.concat([*kinds, total])}, specifications=specifications
    )
    assert set(load_tables(load_study(path), tmp_path).tables["incomes_by_type"]["kind"]) == set("abc")


@pytest.mark.parametrize(
    ("ratios", "fires"),
    [
        ([1] * 17 + [2] * 3, True),
        ([2] * 20, True),
        ([1] * 20, False),
        ([0.05] * 20, False),
        (np.linspace(0.2, 1, 20), False),
    ],
)
def test_brackets_must_add_up_unless_they_are_a_sample_or_one_tenure(ratios, fires):
    households, notes = pd.Series(np.linspace(1000, 5000, 20)), []
    check_totals(households * ratios, households, "incomes.csv", notes)
    assert [note.code for note in notes] == ["wrong_totals"] * fires


def test_a_later_file_gives_the_coordinates_that_an_earlier_one_lacks():
    first = pd.DataFrame({"part": ["1", "2"], "latitude": [34, np.nan], "longitude": [-118, np.nan]})
    second = pd.DataFrame({"part": ["2", "1"], "latitude": [35.0, 0], "longitude": [-119.0, 0]})
    for frame in (first, second):
        frame.attrs = {"not_numbers": {}, "mostly_numbers": {}, "codes": {}}
    assert list(joined_by_code([first, second], "part", {"latitude", "longitude"}, [])["latitude"]) == [34, 35]


def two_zones():
    generator = np.random.default_rng(0)
    sales = pd.DataFrame(
        {"longitude": generator.uniform(-1.6, -1.4, 400), "latitude": generator.uniform(53, 53.1, 400)}
    )
    boxes = shapely.to_wkb([shapely.box(-1.6, 53, -1.5, 53.1), shapely.box(-1.5, 53, -1.4, 53.1)])
    shapes = pd.DataFrame({"community": ["West", "East"], "shape": boxes})
    return sales.assign(community=np.where(sales["longitude"] < -1.5, "West", "East")), shapes


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda sales: sales, None),
        (
            lambda sales: sales.assign(community=sales["community"].mask(sales.index < 80, "East")),
            "outside the polygon",
        ),
        (lambda sales: sales.assign(latitude=sales["longitude"], longitude=sales["latitude"]), "swapped"),
    ],
)
def test_a_community_must_hold_its_sales(change, message):
    (sales, shapes), notes = two_zones(), []
    check_sale_places({"sales": change(sales), "shapes": shapes}, notes)
    assert [(note.code, message in note.text) for note in notes] == [("misplaced_sales", True)] * bool(message)


@pytest.mark.parametrize(("moved", "fires"), [(0, False), (120, True), (400, False)])
def test_some_sales_at_a_few_points_are_a_warning_and_a_city_of_flats_is_not(moved, fires):
    sales = two_zones()[0]
    sales.iloc[:moved] = sales.iloc[np.arange(moved) % 10].to_numpy()
    assert bool(coarse_coordinates(sales, Boundary(model="boundary", amenity="score"))) == fires


def test_a_small_study_file_gets_a_short_refusal(tmp_path):
    lines = ["name: s", "x0: &a0 [a,a,a,a,a,a,a,a,a,a]", *(f"x{n}: &a{n} [{f'*a{n - 1},' * 10}]" for n in range(1, 9))]
    for text in (lines, [*lines[:4], "title: *a2"], ["title: " + "[" * 2000 + "]" * 2000], ["a: &a [*a]"]):
        (tmp_path / "study.yaml").write_text("\n".join(text))
        with pytest.raises(InputError) as caught:
            load_study(tmp_path / "study.yaml")
        assert len(str(caught.value)) < 2000


@pytest.mark.skipif(not (SHARED / "data/singapore_stations").is_dir(), reason="needs files that are not distributed")
def test_singapores_flats_raise_no_alarm(tmp_path):
    file = str(SHARED / "data/singapore_stations/raw/df.parquet")
    entry = {"file": file, "columns": {"price": "resale_price", "date": "month", "house": "address"}}
    spec = PANEL | {"amenity": "floor_area_sqm", "cluster": "town"}
    assert not warned(loaded(tmp_path, pd.DataFrame(), spec, entry=entry))
