"""Dates in every spelling and format, and in where, derive and a panel's periods. The tables are made up."""

import datetime as dt

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from reading import read
from tiebout.errors import InputError
from tiebout.tables.reading.dates import NotDates, OpenOrder, read_dates
from tiebout.tables.reading.times import with_period_numbers

DAYS = pd.to_datetime(["2014-12-13", "2015-01-02", "2015-06-30", "2016-03-01"])
SALES = pd.DataFrame({"price": [1e5, 2e5, 3e5, 4e5], "sold": DAYS})
FORMS = (
    "%Y-%m-%d|%Y/%m/%d|%Y.%m.%d|%Y%m%d|%Y%m%dT000000|%Y-%m-%d 00:00|%Y-%m-%dT23:59:59+02:00|%d/%m/%Y|%m/%d/%Y|%d.%m.%Y|"
    "%d%m%Y|%m%d%Y|%-m/%-d/%Y 1:30 PM|%m/%d/%y|%d %B %Y|%B %d, %Y|%A, %B %-dth, %Y|%d%b%Y|%d-%b-%y|%d%b%Y:00:00:00"
)


def texts(*cells):
    return pd.Series(cells, dtype="str")


@pytest.mark.parametrize("form", FORMS.split("|"))
def test_each_spelling_of_a_day(form):
    assert list(read_dates(texts(*(day.strftime(form) for day in DAYS), "", "NA")).days.dropna()) == list(DAYS)


@pytest.mark.parametrize(
    ("text", "unit"),
    [(text, "month") for text in ("2015-07", "201507", "072015", "72015", "7/2015", "Jul 2015", "Jul-15", "2015m7")]
    + [(text, "quarter") for text in ("2015Q3", "2015-Q3", "Q3 2015", "3Q2015")],
)
def test_a_month_or_a_quarter_stands_for_its_first_day(text, unit):
    dates = read_dates(texts(text))
    assert (dates.days[0], dates.unit) == (pd.Timestamp("2015-07-01"), unit)


def test_day_and_month_are_never_guessed():
    cells = texts("01/03/2015", "01/04/2016")
    with pytest.raises(OpenOrder, match="date_order: dmy or date_order: mdy") as caught:
        read_dates(cells)
    assert list(caught.value.years) == [2015, 2016]
    assert [list(read_dates(cells, order).days.dt.month) for order in ("dmy", "mdy")] == [[3, 4], [1, 1]]
    with pytest.raises(OpenOrder, match="ymd"):
        read_dates(texts("13/03/15"))
    month = pd.date_range("2015-03-01", "2015-03-31")
    for form in ("%d/%m/%y", "%y-%m-%d"):  # a whole month shows which field is the day
        assert list(read_dates(texts(*month.strftime(form))).days) == list(month)


@pytest.mark.parametrize("cells", [["13/01/2015", "01/13/2015"], ["2015-02-30"], ["2013.5"], ["20148"], ["soon"]])
def test_what_is_no_date_is_refused(cells):
    with pytest.raises(NotDates, match="not a date"):
        read_dates(texts(*cells))


def saved(folder, ending):
    path = folder / f"sales.{ending}"
    days = (DAYS - pd.Timestamp("1960-01-01")).days.astype(float)
    if ending == "dta":
        SALES.to_stata(path, convert_dates={"sold": "td"}, write_index=False)
    elif ending == "xpt":
        pyreadstat.write_xport(SALES.assign(sold=days), path, variable_format={"sold": "WORDDATE18."})
    elif ending == "sav":
        seconds = [(day.date() - dt.date(1582, 10, 14)).total_seconds() for day in DAYS]
        pyreadstat.write_sav(SALES.assign(sold=seconds), path, variable_format={"sold": "MOYR8"})
    else:
        getattr(SALES, f"to_{ending.replace('xlsx', 'excel')}")(path, index=False)
    return path


@pytest.mark.parametrize("ending", ["csv", "dta", "xpt", "sav", "parquet", "xlsx"])
def test_a_date_means_the_same_in_every_format(tmp_path, ending):
    path = saved(tmp_path, ending)

    def prices(**keys):
        return list(read(path, None, "sales", **keys)[0]["price"] / 1e5)

    assert prices(where={"sold": {"min": 2015}}) == [2, 3, 4]
    assert prices(where={"sold": {"min": "2015-01-03", "max": "2015-06"}}) == [3]
    assert prices(where={"sold": {"exclude": ["2015-06-30"]}}) == [1, 2, 4]
    assert prices(where={"sold": [2015]}) == [2, 3]
    assert prices(columns={"year": "sold"}, where={"year": {"max": 2014}}) == [1]
    derive = {"late": "sold > '2015-06'", "new": "sold >= 2015", "m": "month(sold)"}
    frame = read(path, None, "sales", derive=derive)[0]
    assert frame[list(derive)].to_numpy().T.tolist() == [[0, 0, 0, 1], [0, 1, 1, 1], [12, 1, 6, 3]]
    frame = read(path, None, "sales", ["quarter"], columns={"date": "sold"})[0]
    assert list(frame["year"]) == [2014, 2015, 2015, 2016]
    assert list(frame["quarter"]) == ["2014Q4", "2015Q1", "2015Q2", "2016Q1"]


def test_statas_own_count_of_days_still_serves(tmp_path):
    frame = read(saved(tmp_path, "dta"), None, "sales", where={"sold": {"min": 20089}}, derive={"x": "sold > 20200"})[0]
    assert (list(frame["sold"]), list(frame["x"])) == ([20090, 20269, 20514], [0, 1, 1])


def test_excels_serials_are_dates_and_other_large_numbers_are_no_years(tmp_path):
    frame, notes = read(tmp_path / "s.csv", "price,year\n1,42004\n1,42005\n", "sales", ["year"])
    assert (list(frame["year"]), "serial" in notes) == ([2014, 2015], True)
    assert "are not years" in read(tmp_path / "s.csv", "price,year\n1,20148\n1,20514\n", "sales", ["year"])[1]


def test_an_open_order_stops_only_a_study_that_needs_the_month(tmp_path):
    path, content = tmp_path / "s.csv", "price,date\n1,01/03/2015\n1,01/04/2016\n"
    assert list(read(path, content, "sales", ["year"])[0]["year"]) == [2015, 2016]
    with pytest.raises(InputError, match="date_order"):
        read(path, content, "sales", ["month"])
    assert list(read(path, content, "sales", ["month"], date_order="dmy")[0]["month"]) == ["2015-03", "2016-04"]


def test_an_opening_date_is_compared_with_the_date_of_sale(tmp_path):
    content = "price,year,opened\n1,2015-06-15,2015-07-01\n1,2015-07-01,2015-07-01\n1,2016-01-01,\n"
    frame = read(tmp_path / "s.csv", content, "sales", derive={"station": "fill(year >= opened, 0)"})[0]
    assert list(frame["station"]) == [0, 1, 0]


@pytest.mark.parametrize(
    "cells",
    [
        [201412.0, 201501.0, 201503.0],
        ["2014-12", "2015-01", "2015-03"],
        ["122014", "012015", "032015"],
        ["2014Q4", "2015Q1", "2015Q3"],
        ["2014-12-01", "2015-01-01", "2015-03-01"],
        ["09", "10", "12"],
        [42005.0, 42036.0, 42095.0],
    ],
)
def test_periods_follow_one_another(cells):
    assert list(np.diff(with_period_numbers(pd.DataFrame({"t": cells}), "t", None, [])["t"])) == [1, 2]


def test_a_month_that_starts_again_each_year_is_a_warning():
    notes = []
    with_period_numbers(pd.DataFrame({"month": [1.0, 2, 1], "year": [2014, 2014, 2015]}), "month", None, notes)
    assert [note.code for note in notes] == ["odd_values"]
