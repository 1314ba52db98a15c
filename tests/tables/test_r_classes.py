"""Columns that R stores as one thing and shows as another."""

import numpy as np
import pandas as pd
import pytest
import rdata
from rdata.conversion.to_r import ConverterFromPythonToR

from reading import read
from tiebout.errors import InputError


def through_r(folder, column, values, **attributes):
    frame = pd.DataFrame({"community": ["a", "b", "c"], "price": 1.0}).assign(**{column: values})
    data = rdata.conversion.convert_python_to_r_data(frame.astype({"community": object}))
    vector = data.object.value[list(frame).index(column)]
    attributes = {key.rstrip("_"): np.array(value) for key, value in attributes.items()}
    vector.attributes = ConverterFromPythonToR().convert_to_r_attributes(attributes)
    vector.info.attributes = vector.info.object = True
    rdata.unparser.unparse_file(folder / "t.rds", data, file_type="rds", compression=None)
    table, notes = read(folder / "t.rds", table="sales", mentioned=[column])
    return table[column], notes


@pytest.mark.parametrize("numbers", [[2_500_000_000, 53_033_000_100, 900], [-3, 0, -(2**40)]])
def test_64_bit_integers(tmp_path, numbers):
    assert list(through_r(tmp_path, "size", np.array(numbers).view("f8"), class_=["integer64"])[0]) == numbers


def test_a_missing_64_bit_integer_is_not_zero(tmp_path):
    column, _ = through_r(tmp_path, "size", np.array([1, -(2**63), 3]).view("f8"), class_=["integer64"])
    assert list(column.isna()) == [False, True, False]


def test_whole_number_dates_with_one_missing(tmp_path):
    column, _ = through_r(tmp_path, "sold", pd.array([18000, None, 18400], dtype="Int32"), class_=["IDate", "Date"])
    assert [str(day)[:10] for day in column.iloc[[0, 2]]] == ["2019-04-14", "2020-05-18"]


@pytest.mark.parametrize(("zone", "year"), [("Asia/Tokyo", 2020), ("", 2019)])
def test_a_time_is_in_its_own_zone(tmp_path, zone, year):
    column, _ = through_r(tmp_path, "year", 1577804400.0, class_=["POSIXct", "POSIXt"], tzone=[zone])
    assert list(column) == [year] * 3


def test_other_classes_are_named(tmp_path):
    assert "R's class difftime" in through_r(tmp_path, "wait", 2.0, class_=["difftime"])[1]
    with pytest.raises(InputError, match="R's class nanotime"):
        through_r(tmp_path, "sold", 2.0, class_=["nanotime"])
