"""The brief's sentences and its map."""

import numpy as np
import pandas as pd
import pytest

from tiebout.exhibits.maps import Atlas
from tiebout.exhibits.numbers import rounded
from tiebout.exhibits.page_map import page_map
from tiebout.exhibits.wording import Wording
from tiebout.models.common.cross_check import CrossCheck
from tiebout.models.common.results import MeanWtp, Valued
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity, as_specified
from tiebout.models.common.verdict import Judged
from tiebout.report.sentences import worth


def sentence(other, lower=4012.0, upper=5230.0):
    value = Valued(status="ok", mean=MeanWtp(4625.0, lower, upper, 5_937_774))
    others = Sensitivity.of_means([as_specified(4625.0), Alternative("the controls", "x", other, tests_omission=True)])
    return worth(Judged(value, Scenario(specification="s"), [], others, CrossCheck()), Wording(currency="$"))


def test_only_a_stable_answer_leads_with_its_mean_and_a_fragile_total_is_a_range():
    assert sentence(4400.0) == (
        "a household would pay about $4,600 a year on average (95% interval $4,000 to $5,200). That is about "
        "$27.5 billion a year for the area's 5,940,000 households."
    )
    assert sentence(627.0) == (
        "a household would pay between $600 and $5,200 a year on average. The central estimate is $4,600. In all, it "
        "is between $4 billion and $31 billion a year for the area's 5,940,000 households."
    )
    assert "A negative amount is a loss." in sentence(4400.0, lower=-300.0)


@pytest.mark.parametrize(
    ("amount", "reach", "expected"), [(4625, 1900, 4600), (4625, 9000, 5000), (0.2291, 0.05, 0.23), (1234.5, 0, 1234)]
)
def test_an_amount_keeps_the_digits_that_its_interval_supports(amount, reach, expected):
    assert rounded(amount, reach) == expected


def test_an_outlier_leaves_the_colours_alone_and_the_scale_bar_is_true():
    names = [f"Place{number} School District" for number in range(20)]
    places = pd.DataFrame(
        {"longitude": np.linspace(0, 2, 20), "latitude": 60 + np.arange(20) % 2, "households": 1.0}, names
    )
    values = pd.Series(np.arange(1.0, 21), names)
    plain, wild = (page_map(Atlas(places, {}), "", part, str) for part in (values, values.replace(20, 1e9)))
    assert [mark.colour for mark in plain.marks] == [mark.colour for mark in wild.marks]
    assert len(plain.legend) == 5
    assert plain.names and all(name.text.startswith("Place") and " " not in name.text for name in plain.names)
    width_in_km = np.ptp(Atlas(places, {}).frame[0]) * 111.2 * np.cos(np.radians(60.5))
    assert plain.scale / plain.width == pytest.approx(float(plain.scale_text.split()[0]) / width_in_km, rel=0.02)


def test_a_stable_answer_may_come_in_numpys_own_numbers():
    assert sentence(4400.0, *np.array([4012.0, 5230.0])) == sentence(4400.0)
