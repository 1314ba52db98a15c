import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtr, ndtri

from helpers import EXACT, area_of, simulated
from tiebout.errors import ModelError
from tiebout.housing.demand import HousingDemand
from tiebout.housing.hedonic import Sales, fit_hedonic
from tiebout.housing.settings import UserCost
from tiebout.housing.user_cost import rent_per_value, tax_on_rent
from tiebout.models.vertical.simulate import Noise
from tiebout.tables.incomes.quantiles import distribution_points

EDGES = np.array([0, 10, 25, 40, 60, 100, 150, 200]) * 1000.0


def brackets(median):
    below = ndtr(np.log(EDGES[1:] / median) / 0.7)
    return pd.DataFrame(
        {
            "community": "A",
            "lower": EDGES,
            "upper": [*EDGES[1:], np.nan],
            "households": np.diff(below, prepend=0, append=1),
        }
    )


@pytest.mark.parametrize("median", [50_000, 150_000, 400_000, 12_000])
def test_bracket_points_lie_on_the_true_distribution(median):
    points, warnings = distribution_points(brackets(median), "income")
    assert_allclose(points["income"], median * np.exp(0.7 * ndtri(points["level"])))
    assert len(points) == 3
    assert points["income"].between(10_000, 200_000).all()
    assert bool(warnings) == (median != 50_000)


def test_top_coded_values_are_never_quantiles():
    given = pd.DataFrame({"community": "A", "quantile": [0.1, 0.5], "income": [25_000, 250_001]})
    points, warnings = distribution_points(given, "income")
    assert points["level"].tolist() == [0.1]
    assert "top-coded" in warnings[0].text
    micro = pd.DataFrame({"community": "A", "income": np.minimum(np.arange(1, 101), 61.0)})
    points, _ = distribution_points(micro, "income")
    assert_allclose(points[["level", "income"]], [[0.25, 25.5], [0.5, 50.5], [0.6, 61]])


def test_weights_act_as_repeated_rows():
    weighted = pd.DataFrame({"community": "A", "income": [10.0, 20, 30, 40, 50], "weight": [3, 1, 2, 4, 1]})
    repeated = weighted.loc[weighted.index.repeat(weighted["weight"])].drop(columns="weight")
    pd.testing.assert_frame_equal(
        distribution_points(weighted, "income")[0], distribution_points(repeated, "income")[0]
    )


@pytest.fixture
def sales():
    generator = np.random.default_rng(0)
    place = generator.integers(0, 6, 900)
    size, kind = generator.lognormal(7 + place / 10, 0.3), generator.choice(["flat", "house"], 900)
    price = np.exp(place / 5 + 0.2 * (kind == "house") + generator.normal(0, 0.1, 900)) * size**0.7
    return pd.DataFrame(
        {
            "community": place.astype(str),
            "price": price,
            "size": size,
            "kind": kind,
            "weight": generator.uniform(1, 3, 900),
        }
    )


@pytest.mark.parametrize("limit", [0, 10**6], ids=["numpy", "linearmodels"])
def test_hedonic_index_matches_dummy_variables(sales, limit, monkeypatch):
    monkeypatch.setattr("tiebout.inference.covariances.MOST_ROWS_FOR_LINEARMODELS", (limit, limit))
    design = Sales.of(sales, pd.Series(list("012345")), "log(price) ~ log(size) + kind")
    matrix = np.column_stack([np.log(sales["size"]), sales["kind"] == "house", np.eye(6)[design.community]])
    root = np.sqrt(design.weights)
    expected = np.linalg.lstsq(matrix * root[:, None], design.log_price * root)[0]
    scores = np.linalg.pinv(matrix * root[:, None]) * root * (design.log_price - matrix @ expected)
    fit = fit_hedonic(design)
    assert_allclose([*fit.coefficients["estimate"], *fit.effects["effect"]], expected, atol=1e-9)
    assert_allclose(fit.coefficients["std_error"], np.linalg.norm(scores[:2], axis=1) * np.sqrt(900 / 892))
    assert_allclose(design.refitted_effects(design.weights), expected[2:], atol=1e-9)


def test_a_term_that_the_effects_absorb_is_named(sales):
    with pytest.raises(ModelError, match="term park is constant"):
        fit_hedonic(
            Sales.of(
                sales.assign(park=sales["community"].astype(int)), pd.Series(list("012345")), "log(price) ~ size + park"
            )
        )


def test_tax_on_value_becomes_tax_on_rent():
    towns = pd.DataFrame({"tax_rate": [0.02]})
    assert tax_on_rent(towns, UserCost()) == pytest.approx([0.4])
    assert rent_per_value(towns, UserCost()) == pytest.approx([0.07])


@pytest.mark.parametrize("quantiles", [[0.5], [0.25, 0.5, 0.75]])
def test_engel_index_recovers_prices_and_marks_its_inputs(quantiles):
    economy, tables = simulated(0, noise=EXACT)
    tables["communities"] = tables["communities"].drop(columns="price")
    tables["housing"] = tables["housing"][tables["housing"]["quantile"].isin(quantiles)]
    assumed = {"eta": economy.values["eta"]} | ({"nu": economy.values["nu"]} if len(quantiles) == 1 else {})
    _, area = area_of(tables, assumed=assumed)
    assert_allclose(area.prices.table["price"], economy.prices)
    assert "eta" not in area.demand.influence
    assert ("nu" in area.demand.influence) == (len(quantiles) > 1)


@pytest.mark.parametrize(
    ("estimator", "column"), [("ols", "ols"), ("2sls", "2sls"), ("ols", "corrected"), ("2sls", "corrected")]
)
def test_demand_agrees_with_linearmodels(estimator, column):
    economy, tables = simulated(0, count=90)
    if column == "2sls":
        tables["nonwage_incomes"] = tables["incomes"].assign(income=lambda table: table["income"] ** 0.9)
    demand = area_of(tables, tabulate=True, demand={"estimator": estimator, "correct_noise": column != "ols"})[1].demand
    peer = demand.estimates.set_index(["estimator", "parameter"]).loc[column]
    for name in ("eta", "nu"):
        assert demand.values[name] == pytest.approx(peer.loc[name, "estimate"])
        # linearmodels adds a correction of about 1% for the number of clusters.
        assert np.linalg.norm(demand.influence[name]) == pytest.approx(peer.loc[name, "std_error"], rel=0.02)
        assert demand.values[name] == pytest.approx(economy.values[name], abs=0.03)
    tests = demand.tests.set_index("statistic")["p_value"]
    assert tests[["Sargan", "Basmann", "Hansen J, clustered"]].between(0, 1).all()


def test_monthly_rents_get_a_warning():
    _, tables = simulated()
    assert not area_of(tables, tabulate=True)[1].demand.warnings
    tables["housing"]["rent"] /= 12
    assert "Check that both are annual" in area_of(tables, tabulate=True)[1].demand.warnings[0].text


@pytest.mark.parametrize("seed", range(8))
def test_exact_rents_stop_nothing(seed):
    economy, tables = simulated(seed, count=45, noise=EXACT)
    assert area_of(tables, tabulate=True)[1].demand.values["nu"] == pytest.approx(economy.values["nu"])


def test_a_diagnostic_that_fails_leaves_a_note_and_the_estimate(monkeypatch):
    monkeypatch.setattr(HousingDemand, "_instrument_tests", lambda *_: 1 / 0)
    demand = area_of(simulated()[1], tabulate=True)[1].demand
    assert [warning.code for warning in demand.warnings] == ["no_diagnostic"]
    assert len(demand.estimates) == 9


@pytest.mark.parametrize("prices", ["given", "Engel"])
def test_noise_in_incomes_attenuates_nu_unless_it_is_corrected(prices):
    economy, tables = simulated(0, count=2000, noise=Noise(0.1, 0.02))
    if prices == "Engel":
        tables["communities"] = tables["communities"].drop(columns="price")

    def standard_errors_out(correct):
        demand = area_of(tables, demand={"correct_noise": correct})[1].demand
        return (demand.values["nu"] - economy.values["nu"]) / np.linalg.norm(demand.influence["nu"])

    assert abs(standard_errors_out(True)) < 3
    assert standard_errors_out(False) < -6


def test_an_engel_index_that_reverses_the_rents_blames_nu_and_not_the_area():
    tables = simulated(0)[1]
    medians = tables["incomes"].query("quantile == 0.5")
    tables["communities"] = tables["communities"].drop(columns="price")
    tables["housing"] = medians[["community", "quantile"]].assign(rent=30 * medians["income"] ** 0.55)
    warnings = {item.code: item for item in area_of(tables)[1].prices.warnings}
    assert set(warnings) == {"engel_prices", "engel_reverses_rents"}
    assert "the assumed nu = 0.75" in warnings["engel_reverses_rents"].text
    assert "only 0.55" in warnings["engel_reverses_rents"].text
    assert [item.code for item in area_of(tables, assumed={"nu": 0.4})[1].prices.warnings] == ["engel_prices"]
