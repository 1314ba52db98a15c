"""Panels that strain the regression: absorbed controls, weakly connected effects, few clusters and large categories."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import tiebout

MONTHLY = {"model": "panel", "effects": ["house", "month"], "period": "month", "cluster": "tract"}


def repeat_sales(houses=3000, months=20, gap=5, seed=0):
    """Each house is sold twice, at most `gap` months apart. A small gap connects the months only through a chain."""
    generator = np.random.default_rng(seed)
    house = np.repeat(np.arange(houses), 2)
    month = generator.integers(months, size=houses)[house] + np.tile([0, 1], houses) * generator.integers(
        1, gap + 1, 2 * houses
    )
    noise, sqft = generator.normal(size=2 * houses), generator.lognormal(7, 0.3, houses)[house]
    log_price = 8 + 0.1 * noise + 0.6 * np.log(sqft) + 0.002 * month + generator.normal(0, 0.05, 2 * houses)
    columns = {"house": house, "tract": house % 40, "month": month, "noise": noise, "sqft": sqft}
    return pd.DataFrame(columns).assign(
        price=np.exp(log_price), age=month + generator.integers(600, size=houses)[house]
    )


def slope(sales, **keys):
    return tiebout.estimate({"sales": sales}, MONTHLY | {"amenity": "noise"} | keys).tables["estimates"].iloc[0, 1:3]


def test_a_control_that_the_house_effects_absorb_changes_nothing():
    sales = repeat_sales()
    assert list(slope(sales, controls="log(sqft)")) == pytest.approx(list(slope(sales)))


def test_weakly_connected_effects_are_solved_and_an_amenity_that_they_span_is_refused():
    sales = repeat_sales(months=400, gap=1)
    pairs = sales.assign(price=np.log(sales["price"])).groupby("house")[["price", "noise"]].diff().dropna()
    pairs -= pairs.groupby(sales["month"]).transform("mean")
    assert slope(sales)["estimate"] == pytest.approx(np.polyfit(pairs["noise"], pairs["price"], 1)[0], rel=1e-7)
    with pytest.raises(tiebout.ModelError, match="does not vary"):
        slope(sales, amenity="age")


@pytest.mark.parametrize(("states", "is_refused"), [(6, True), (7, False)])
def test_instruments_need_more_clusters_than_there_are_of_them(states, is_refused):
    sales, names = repeat_sales(500), [f"z{number}" for number in range(6)]
    sales[names] = sales[["noise"]].to_numpy() + np.random.default_rng(1).normal(size=(len(sales), 6))
    keys = {"cluster": "state", "instruments": {"noise": names}}
    if is_refused:
        with pytest.raises(tiebout.ModelError, match=r"6 instruments.*6 clusters of state"):
            slope(sales.assign(state=sales["house"] % states), **keys)
    else:
        assert slope(sales.assign(state=sales["house"] % states), **keys)["estimate"] == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize("control", ["C(block)", "name"])
def test_a_large_category_is_absorbed_and_makes_no_columns(control):
    sales = repeat_sales(10_000)
    sales["block"] = np.random.default_rng(2).integers(2500, size=len(sales))
    sales["name"] = "B" + sales["block"].astype(str)
    as_effects = slope(sales, effects=["tract", "month", "block"])["estimate"]
    tracemalloc.start()
    found = slope(sales, effects=["tract", "month"], controls=control)["estimate"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == pytest.approx(as_effects)
    assert peak < 8 * len(sales) * 2500 / 10  # a tenth of the dummies' bytes


@pytest.mark.parametrize(
    "controls",
    [
        "(C(v0) + C(v1) + C(v2))**2",
        "C(v0):C(v1):C(v2)",
        "*".join(f"v{number}" for number in range(20)),
        "poly(v0, 20):poly(v1, 20):poly(v2, 20)",
        ":".join(f"C(v{number} > 9)" for number in range(20)),
    ],
)
def test_a_formula_is_refused_by_the_terms_that_it_expands_to(controls):
    sales = repeat_sales(500)
    sales[[f"v{number}" for number in range(20)]] = np.random.default_rng(3).integers(300, size=(len(sales), 20))
    with pytest.raises(tiebout.InputError, match="too many"):
        slope(sales, controls=controls)
    assert slope(sales, controls="(v0 + v1 + v2)**2 + poly(v3, 3):v4")["estimate"] == pytest.approx(0.1, abs=0.02)


def test_the_callers_logging_is_left_alone(tmp_path):
    repeat_sales(200).to_csv(tmp_path / "sales.csv", index=False)
    script = f"""
import logging, pandas, tiebout
tiebout.estimate({{"sales": pandas.read_csv("sales.csv")}}, {MONTHLY | {"amenity": "noise"}})
print(logging.getLogger().level, logging.getLogger().handlers)
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).strip() == "30 []"
