"""Where an MWTP function's columns may come from, and the interval of a weak slope. All data are simulated."""

from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tiebout
from tiebout.errors import ModelError
from tiebout.inference.estimates import Estimates
from tiebout.models.common.sensitivity import Skip
from tiebout.models.mwtp.sensitivity import _require_usable

SPEC = {"model": "mwtp", "amenity": "parks", "market": "year", "gradient": "quadratic"}
SLOPE = -0.3
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def sales(generator, count=2000, gap=1.0):
    """Two years, whose gradients' slopes differ by `gap`. Families want 0.3 more parks at any price."""
    year, kind = np.arange(count) % 2, generator.choice(["family", "single", "retired"], count, p=[0.3, 0.5, 0.2])
    curvature = 0.2 + gap * year
    parks = (1 + 0.3 * (kind == "family") + 0.5 * generator.standard_normal(count)) / (curvature - SLOPE)
    rent = 50 + 2 * parks + curvature * parks**2 / 2 + generator.normal(0, 0.02, count)
    return pd.DataFrame({"year": year, "kind": kind, "parks": parks, "price": rent / 0.05})


def test_a_category_of_buyers_is_its_dummies():
    table = sales(np.random.default_rng(0))
    table.loc[:20, "kind"] = None
    table["code"] = table["kind"].map({"family": 7, "retired": 8, "single": 9})
    by_hand = table.assign(
        **{name: (table["kind"] == name).where(table["kind"].notna()).astype(float) for name in ("family", "retired")}
    )
    fits = [
        tiebout.estimate({"sales": by_hand}, SPEC | {"buyers": names})
        for names in (["family", "retired"], ["kind"], ["C(code)"])
    ]
    assert list(fits[1].coef.index[1:3]) == ["buyer_kind=family", "buyer_kind=retired"]
    for fit in fits[1:]:
        assert_allclose(fit.coef, fits[0].coef, rtol=1e-7)
    assert fits[1].answer({"parks": {"add": 0.1}}).wtp == pytest.approx(fits[0].answer({"parks": {"add": 0.1}}).wtp)


def test_an_amenity_of_the_communities_is_joined_to_the_sales_and_sets_the_clusters():
    table = sales(np.random.default_rng(0))
    table["community"] = "T" + pd.qcut(table["parks"], 80, labels=False).astype(str)
    towns = table.groupby("community", as_index=False)["parks"].mean().assign(planned=lambda rows: rows["parks"] + 0.1)
    table = table.drop(columns="parks")
    joined = tiebout.estimate({"sales": table, "communities": towns}, SPEC)
    by_hand = tiebout.estimate({"sales": table.merge(towns)}, SPEC | {"cluster": "community"})
    assert_allclose(joined.vcov, by_hand.vcov, rtol=1e-5)
    change = {"parks": {"column": "planned"}}
    assert joined.answer(change).wtp == pytest.approx(by_hand.answer(change).wtp)


def test_rounding_is_no_change():
    table = sales(np.random.default_rng(0))
    table["next"] = table["parks"].astype("float32")
    fit = tiebout.estimate({"sales": table}, SPEC)
    assert fit.answer({"parks": {"column": "next"}}, sensitivity=False).wtp == 0


@pytest.mark.slow
def test_a_weak_slopes_interval_misses_on_both_sides_about_as_often_as_it_should():
    """The symmetric interval misses nearly always on one side."""
    generator, misses = np.random.default_rng(0), []
    for _ in range(300):
        fit = tiebout.estimate({"sales": sales(generator, 400, gap=0.12)}, SPEC | {"buyers": ["kind"]})
        slope, error = fit.coef["slope"], np.sqrt(fit.vcov.loc["slope", "slope"])
        if np.isfinite(error):
            lower, upper = fit.confint().loc["slope"]
            misses.append([lower > SLOPE, upper < SLOPE, slope - 1.96 * error > SLOPE])
    too_flat, too_steep, symmetric = np.mean(misses, axis=0)
    assert max(too_flat, too_steep) < 0.05 < symmetric


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("noise", "is_biased"), [(15, False), (250, True)])
def test_noisy_prices_steepen_the_slope_and_the_fit_says_so(noise, is_biased):
    """The buyers choose alike in both cities, with a slope of -30. Only the error in recorded prices differs."""
    generator, market = np.random.default_rng(0), np.arange(3000) % 12
    level = 460 + 80 * market / 11
    z = (generator.normal(800, 50, 3000) - level + 200) / 50
    rent = 15_000 + level * (z - 10) + 10 * (z - 10) ** 2 + noise * generator.normal(size=3000)
    sales = pd.DataFrame({"market": market, "z": z, "price": 20 * rent})
    spec = {"model": "mwtp", "amenity": "z", "market": "market", "gradient": "quadratic", "by_market": []}
    fit = tiebout.estimate({"sales": sales}, spec)
    assert (fit.coef["slope"] < -45) == is_biased
    assert ("noisy_gradients" in {item.code for item in fit.warnings}) == is_biased


@pytest.mark.parametrize(
    ("value", "grave", "raised"),
    [(-0.5, None, Skip), (-0.5, "wrong sign", Skip), (-3.0, None, None), (-3.0, "wrong sign", ModelError)],
)
def test_a_form_with_an_unbounded_slope_is_skipped_only_if_it_agrees_with_the_estimate(value, grave, raised):
    def fit(slope, error, grave=None):
        parameters = Estimates(
            ["slope"], np.array([slope]), np.array([[error**2]]), np.array([1e6]), poles={"slope": 0}
        )
        return SimpleNamespace(parameters=parameters, gravest=lambda: grave)

    with pytest.raises(raised) if raised else nullcontext() as caught:
        _require_usable(fit(value, -value, grave), fit(-0.3, 0.01), SimpleNamespace(own_slopes=lambda: ["slope"]))
    assert caught is None or caught.type is raised
