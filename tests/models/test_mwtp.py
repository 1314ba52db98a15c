import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import tiebout
from helpers import PAPERS
from tiebout.errors import ModelError
from tiebout.models.common.published import Published
from tiebout.models.common.scenario import Scenario
from tiebout.models.mwtp import implicit_prices_example, monte_carlo
from tiebout.models.mwtp.estimation import closed_form
from tiebout.models.mwtp.estimation.cuts import apply_cuts
from tiebout.models.mwtp.estimation.estimate import fit_mwtp
from tiebout.models.mwtp.estimation.forms import form_warnings, slopes_by_form
from tiebout.models.mwtp.estimation.gradient import fit_gradients, gradients_of
from tiebout.models.mwtp.settings import Cuts, Mwtp
from tiebout.models.mwtp.simulate import chosen_amenity
from tiebout.models.mwtp.welfare import area_under_line, area_under_power, value_change

PUBLISHED = Published(PAPERS)
TRUTH = {"slope": -0.3, "buyer_income": 0.2, "sigma": 0.5}


def base(seed, count, markets):
    generator = np.random.default_rng(seed)
    columns = {"year": np.arange(count) % markets, "tract": generator.integers(0, 5, count)}
    return generator, pd.DataFrame(
        columns | {"income": generator.uniform(1, 3, count), "size": generator.random(count)}
    )


def quadratic(seed=0, count=12_000, markets=3, spread=0.3, noise=0.05, intercepts=0.0, incomes=0.0, sigmas=0.0):
    generator, sales = base(seed, count, markets)
    step = np.linspace(-1, 1, markets)[sales["year"]]
    b1, b2 = 2 + spread * step, 0.7 + spread * step
    taste = (
        3
        + intercepts * step
        + (0.2 + incomes * step) * sales["income"]
        + (0.5 + sigmas * step) * generator.standard_normal(count)
    )
    z = (taste - b1) / (b2 + 0.3)
    rent = 20 + b1 * z + b2 * z**2 / 2 + sales["size"] + sales["tract"] + noise * generator.standard_normal(count)
    return sales.assign(z=z, price=rent / 0.05)


def curved(seed=0, count=20_000, bend=0.0, noise=0.02, multiplicative=0):
    generator, sales = base(seed, count, 3)
    sign, shock = multiplicative or 1, generator.standard_normal(count)
    level, b = (
        np.exp(5 + sales["size"] + 0.1 * sales["tract"]).to_numpy(),
        sign * (0.05 + 0.03 * sales["year"].to_numpy()),
    )

    def surplus(z):
        income = sales["income"].to_numpy()
        mwtp = (
            sign * z ** (-sign * 1.5) * income**0.2 * np.exp(0.3 * shock)
            if multiplicative
            else 3 - 0.3 * z + 0.2 * income + 0.5 * shock
        )
        return mwtp - 0.05 * (b + bend * z) * level * np.exp(b * z + bend * z**2 / 2)

    z = chosen_amenity(surplus, count, 1e-4 if multiplicative else -15, 30)
    return sales.assign(z=z, price=level * np.exp(b * z + bend * z**2 / 2 + noise * generator.standard_normal(count)))


def fitted(sales, **keys):
    spec = Mwtp(
        **{
            "model": "mwtp",
            "amenity": "z",
            "market": "year",
            "effects": "tract",
            "cluster": None,
            "controls": "size",
            "buyers": ["income"],
            "gradient": "quadratic",
        }
        | keys
    )
    gradients = gradients_of(fit_gradients(sales, spec))
    return fit_mwtp(sales, gradients, spec), gradients, spec


def table_of(sales, **keys):
    return fitted(sales, **keys)[0].estimates.set_index("parameter")


def assert_recovered(table, truth):
    rows = table.loc[list(truth)]
    assert (rows["status"] == "ok").all()
    assert ((rows["estimate"] - pd.Series(truth)).abs() < 4 * rows["std_error"]).all(), rows
    assert (rows["std_error"] < 0.2 * pd.Series(truth).abs()).all(), rows


@pytest.mark.parametrize(
    ("design", "by_market", "truth"),
    [
        ({}, [], TRUTH | {"intercept": 3}),
        ({"intercepts": 0.5}, ["intercept"], TRUTH | {"intercept_0": 2.5, "intercept_2": 3.5}),
        ({"incomes": 0.1}, ["intercept", "buyers"], {"slope": -0.3, "buyer_income_2": 0.3, "sigma": 0.5}),
        ({"sigmas": 0.2}, ["sigma"], {"slope": -0.3, "sigma_0": 0.3, "sigma_2": 0.7, "buyer_income": 0.2}),
    ],
)
def test_each_pattern_of_market_parameters_is_recovered(design, by_market, truth):
    assert_recovered(table_of(quadratic(**design), by_market=by_market), truth)


def test_log_linear_and_spline_gradients_are_recovered():
    assert_recovered(table_of(curved(), gradient="log_linear"), TRUTH)
    assert_recovered(table_of(curved(noise=1e-6), gradient="log_linear", price="observed"), TRUTH)
    assert_recovered(table_of(curved(bend=0.002, noise=0.002), gradient="spline", knots=8), TRUTH)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_multiplicative_form_is_recovered_for_a_good_and_a_bad(sign):
    table = table_of(
        curved(multiplicative=sign, noise=0.005), gradient="log_linear", form="multiplicative", by_market=[]
    )
    assert_recovered(table, {"slope": -sign * 1.5, "buyer_income": 0.2, "sigma": 0.3})


def test_two_amenities_are_recovered():
    generator, sales = base(0, 20_000, 4)
    slopes, covariance = np.array([[-0.3, 0.1], [0.1, -0.5]]), np.array([[0.25, 0.1], [0.1, 0.16]])
    b1, b2 = (
        generator.uniform(1, 2, (4, 2))[sales["year"]],
        (np.eye(2) * generator.uniform(0.2, 1.2, (4, 2, 1)) + 0.05)[sales["year"]],
    )
    taste = 3 + np.outer(sales["income"], [0.2, -0.1]) + generator.multivariate_normal([0, 0], covariance, len(sales))
    z = np.linalg.solve(b2 - slopes, (taste - b1)[:, :, None])[:, :, 0]
    rent = 50 + (b1 * z).sum(axis=1) + np.einsum("ni,nij,nj->n", z, b2, z) / 2 + generator.normal(0, 0.05, len(z))
    table = table_of(sales.assign(a=z[:, 0], b=1000 * z[:, 1], price=rent / 0.05), amenity=["a", "b"], by_market=[])
    truth = {
        "slope_a": -0.3,
        "slope_a_b": 1e-4,
        "slope_b": -5e-7,
        "buyer_income_b": -1e-4,
        "sigma_a": 0.5,
        "covariance_a_b": 1e-4,
    }
    assert_recovered(table, truth)


def test_concentrated_full_and_indirect_least_squares_agree():
    sales = quadratic(markets=2, count=4000)
    record, gradients, _ = fitted(sales, by_market=["intercept", "buyers"])
    ours = record.estimates.set_index("parameter")["estimate"]
    assert_allclose(table_of(sales, by_market=["intercept", "buyers"], estimator="ils")["estimate"], ours, rtol=1e-6)

    def full(x):  # the density of Z itself, as in their 13
        total = 0.0
        for m, gradient in enumerate(gradients):
            (b1, b2), income = 0.05 * gradient.coefficients[:2], sales["income"].to_numpy()[gradient.position]
            total -= stats.norm.logpdf(
                gradient.z[:, 0], (x[3 + m] - b1 + x[1 + m] * income) / (b2 - x[0]), x[5] / (b2 - x[0])
            ).mean()
        return total

    best = optimize.minimize(
        full, [-1, 0, 0, 2, 2, 1], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-14, "maxfev": 20_000}
    )
    assert_allclose(best.x, ours, atol=1e-5)


@pytest.mark.parametrize("own", [False, True])
def test_the_monte_carlo_closed_form_is_the_same_estimator(own):
    record, gradients, _ = fitted(quadratic(), buyers=[], by_market=["intercept"] if own else [])
    rows = [(*(0.05 * g.coefficients[:2]), len(g.z), g.z.mean(), g.z.var()) for g in gradients]
    samples = closed_form.Samples(*np.array(rows).T[:, None, :])
    expected = {"estimates": closed_form.maximum_likelihood(samples, np.array(own))}
    if not own:
        expected["rosen"] = closed_form.rosen(samples)
    for table, found in expected.items():
        assert_allclose(
            getattr(record, table).set_index("parameter")["estimate"][["slope", "sigma"]], found[0, 1:], rtol=1e-6
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "keys"),
    [
        (lambda s: quadratic(s, 3000, noise=0.5), {"by_market": []}),
        (lambda s: curved(s, 3000, noise=0.15), {"gradient": "log_linear"}),
    ],
    ids=["quadratic", "log_linear"],
)
def test_standard_errors_carry_a_noisy_first_stage(design, keys):
    tables = [table_of(design(seed), **keys).loc[["slope", "buyer_income"]] for seed in range(80)]
    spread, errors = np.std([t["estimate"] for t in tables], axis=0), np.mean([t["std_error"] for t in tables], axis=0)
    assert_allclose(errors, spread, rtol=0.25)  # three errors of a standard deviation from 80 draws


@pytest.mark.parametrize(
    ("design", "keys", "message"),
    [
        ({}, {"market": None}, "one market"),
        ({}, {"by_market": ["intercept", "buyers", "sigma"]}, "something must be common"),
        ({"spread": 0, "noise": 0}, {}, "its slope must differ between markets"),
        ({}, {"form": "multiplicative"}, "above zero"),
        ({}, {"amenity": "tract"}, "does not vary"),
        ({}, {"buyers": ["income", "year"]}, "year is constant or collinear"),
        ({}, {"estimator": "ils"}, "exactly two markets"),
    ],
)
def test_a_model_that_is_not_identified_is_refused(design, keys, message):
    with pytest.raises(ModelError, match=message):
        fitted(quadratic(**design), **keys)


def test_gradients_that_differ_only_by_noise_give_no_ok_estimate():
    record = fitted(quadratic(spread=0))[0]
    assert "ok" not in set(record.estimates["status"])
    assert "not identified" in record.warnings[0].text


@pytest.mark.parametrize("estimator", ["likelihood", "ils"])
def test_a_failed_second_order_condition_gives_no_ok_estimate_and_no_welfare(estimator):
    sales = quadratic(markets=2, sigmas=0.3)  # choices spread more where the gradient is steeper
    record, gradients, spec = fitted(sales, by_market=["intercept", "buyers"], estimator=estimator)
    assert set(record.estimates["status"]) == {"not_converged"}
    assert "second-order condition fails" in record.warnings[0].text
    assert (
        value_change(sales, gradients, spec, record, Scenario(specification="s", change={"z": {"add": 1}})).communities
        is None
    )


@pytest.mark.parametrize(("implicit", "change"), [(-10, -50), (-10, -300), (-10, 80), (4, 100), (4, -20)])
def test_welfare_is_the_area_cut_off_at_zero(implicit, change):
    cut = min if implicit < 0 else max
    area = integrate.quad(lambda x: cut(implicit - 0.1 * x, 0), 0, change, points=[implicit / 0.1])[0]
    one = np.ones((1, 1))
    assert area_under_line(implicit * one, change * one, -0.1 * one)[0] == pytest.approx(area)
    area = integrate.quad(lambda z: implicit * (z / 400) ** -0.7, 400, 400 + change)[0]
    assert area_under_power(implicit * one, 400 * one, change * one, -0.7)[0] == pytest.approx(area)


def test_gains_and_losses_are_apart_and_constant_mwtp_overstates_gains():
    sales = quadratic().assign(later=lambda t: t["z"] + np.where(t["tract"] < 2, 1, -1))
    record, gradients, spec = fitted(sales)
    scenario = Scenario(specification="s", change={"z": {"column": "later", "only": [1]}})
    sides = value_change(sales, gradients, spec, record, scenario).sides.set_index("method")
    assert sides.loc["likelihood", ["gain_households", "loss_households"]].sum() == 4000
    assert sides.loc["likelihood", "gain_mean"] - sides.loc["constant", "gain_mean"] == pytest.approx(-0.15, abs=0.03)
    assert (
        sides.loc["likelihood", "loss_mean"] < sides.loc["constant", "loss_mean"] < sides.loc["rosen", "loss_mean"] < 0
    )


@pytest.mark.parametrize(
    ("cuts", "removed"),
    [
        ({"built_by_sale": True}, [0, 7]),
        ({"appreciation": 1.0}, [2, 3]),
        ({"rank_change": 0.6}, [2, 3]),
        ({"price_tails": 0.05}, [2, 3]),
        ({"complete": ["year_built"]}, [7]),
        ({"most_sales": 2}, [4, 5, 6]),
        ({"one_sale_a_year": True}, [5, 6]),
        ({"ranges": {"year_built": [1850, None]}}, [1, 7]),
    ],
)
def test_each_cut_counts_what_it_removes(cuts, removed):
    columns = {"house": list("aabbcccd"), "year": [1994, 1995, 1994, 1995, 1994, 1995, 1995, 1994]}
    sales = pd.DataFrame(
        columns | {"price": [100, 110, 80, 300, 120, 130, 131, 140], "year_built": [1995, 1800, *[1950] * 5, None]}
    )
    kept, counts = apply_cuts(sales, Cuts(**cuts))
    assert list(sales.index.difference(kept.index)) == removed
    assert counts["removed"].sum() == len(removed)


@pytest.mark.slow
def test_the_three_monte_carlo_tables_are_replicated_and_a_wrong_estimator_would_not_be():
    rows = pd.DataFrame([row for number in range(1000) for row in monte_carlo.replicate(number, 0, PUBLISHED)])

    def matched(rows):
        return sum(int(about.finding.split()[0]) for about in monte_carlo.summarise(rows, PUBLISHED).captions.values())

    assert matched(rows) == 228
    assert matched(rows.assign(slope=rows["slope"] + 0.005)) < 210


def test_table_7_follows_from_table_6():
    ours = implicit_prices_example.run(PAPERS).numbers.set_index("year")
    assert (
        (ours["value"] - PUBLISHED.numbers("bishop_timmins", "Table 7")["value"]).abs() <= ours["value_tolerance"]
    ).sum() == 7
    assert ours.loc["1994", "value_tolerance"] == pytest.approx(0.05 * 345_823 * 5e-7 + 0.005)


@pytest.mark.parametrize("cluster", [None, "block", "district"])
def test_first_stage_errors_count_absorbed_effects_and_match_statsmodels(cluster):
    sales = quadratic(count=1200, markets=2).assign(block=np.arange(1200) // 4, district=np.arange(1200) // 40)
    ours = fit_gradients(sales, fitted(sales, effects="block", cluster=cluster)[2]).coefficients["std_error"][0]
    first = sales[sales["year"] == 0].assign(square=lambda table: table["z"] ** 2 / 2)
    if cluster is None:
        peer = smf.ols("price ~ z + square + size + C(block)", first).fit(cov_type="HC1")
    else:  # effects within clusters are not counted, so they are taken out first
        demeaned = first - first.groupby("block").transform("mean")
        peer = smf.ols("price ~ z + square + size - 1", demeaned).fit(
            cov_type="cluster", cov_kwds={"groups": first[cluster]}
        )
    assert ours == pytest.approx(peer.bse["z"], rel=1e-8)


@pytest.mark.slow
def test_clustered_errors_hold_when_neighbours_share_tastes_and_robust_ones_do_not():
    def sales(seed):
        generator = np.random.default_rng(seed)
        tract, year = np.arange(3000) // 50, np.arange(3000) % 2
        shared = generator.standard_normal((60, 2))[tract, year]
        z = (1 + 0.35 * shared + 0.35 * generator.standard_normal(3000)) / (0.5 + year)
        rent = 50 + 2 * z + (0.2 + year) * z**2 / 2 + generator.normal(0, 0.05, 3000)
        return pd.DataFrame({"tract": tract, "year": year, "z": z, "price": rent / 0.05})

    slopes = {
        cluster: pd.DataFrame(
            [table_of(sales(seed), buyers=[], controls="1", cluster=cluster).loc["slope"] for seed in range(80)]
        )
        for cluster in ("tract", None)
    }
    spread = slopes["tract"]["estimate"].std()
    assert slopes["tract"]["std_error"].mean() == pytest.approx(spread, rel=0.25)  # three errors of that spread
    assert slopes[None]["std_error"].mean() < 0.5 * spread
    assert Mwtp(model="mwtp", amenity="z", effects="tract").cluster == "tract"


@pytest.mark.parametrize(
    ("sales", "keys"),
    [
        (quadratic(count=3000), {}),
        (quadratic(count=3000, markets=2), {"estimator": "ils", "by_market": ["intercept", "buyers"]}),
        (curved(count=3000), {"gradient": "log_linear"}),
    ],
    ids=["quadratic", "ils", "log_linear"],
)
def test_weights_act_as_repeated_sales(sales, keys):
    weights, found = np.where(sales["size"] > 0.8, 5, 1), []
    sales = sales.assign(house=np.arange(len(sales)))
    for table in (sales.assign(weight=weights), sales.loc[sales.index.repeat(weights)].reset_index(drop=True), sales):
        fit, gradients, spec = fitted(table, cluster="house", **keys)
        gains = value_change(table, gradients, spec, fit, Scenario(specification="s", change={"z": {"add": 1}}))
        found.append([*fit.estimates.loc[0, ["estimate", "std_error"]], gains.communities["wtp_pe"].item()])
    assert_allclose(found[0][::2], found[1][::2], rtol=1e-6)
    assert found[0][1] == pytest.approx(found[1][1], rel=0.005)  # the corrections count rows
    assert found[0][0] != pytest.approx(found[2][0], rel=1e-4)


def test_long_market_codes_stay_apart():
    short, long = (
        table_of(quadratic().assign(year=lambda t, first=first: t["year"] + first)) for first in (0, 5311601.0)
    )
    assert list(long.filter(like="intercept", axis=0).index) == [f"intercept_531160{n}" for n in (1, 2, 3)]
    assert_allclose(long[["estimate", "std_error"]], short[["estimate", "std_error"]])


def test_only_a_form_that_fits_prices_as_well_casts_doubt_on_the_slope():
    sales = quadratic()
    fit, gradients, spec = fitted(sales)
    forms = slopes_by_form(sales, gradients, spec, fit)
    rows = forms.set_index("gradient")
    assert list(rows.loc["quadratic"]) == ["slope", fit.estimates["estimate"][0], 1.0, "in use"]
    assert rows.loc["spline, 5 knots", "estimate"] == table_of(sales, gradient="spline", knots=5)["estimate"]["slope"]
    assert rows.loc["log-linear", "price_error"] > 2
    assert not list(form_warnings(forms, fit))
    assert [item.code for item in form_warnings(forms.assign(price_error=1.0), fit)] == ["form_matters"]


def floored_sales(generator, count=40_000):
    """MWTP = 1.2 - 0.3 parks + noise, on two linear gradients. A third of normal tastes would want less than none."""
    year = np.arange(count) % 2
    parks = (0.2 + 0.5 * generator.standard_normal(count)) / (0.5 + year)
    rent = 50 + parks + (0.2 + year) * parks**2 / 2 + generator.normal(0, 0.02, count)
    return pd.DataFrame({"year": year, "parks": parks, "price": rent / 0.05})[parks >= 0]


def test_a_floor_recovers_the_tastes_that_it_truncates():
    sales, spec = floored_sales(np.random.default_rng(0)), {"model": "mwtp", "amenity": "parks", "market": "year"}
    spec |= {"gradient": "quadratic", "by_market": []}

    def errors(**keys):
        table = tiebout.estimate({"sales": sales}, spec | keys).tables["estimates"].set_index("parameter")
        return (table["estimate"] - pd.Series({"slope": -0.3, "intercept": 1.2, "sigma": 0.5})) / table["std_error"]

    assert errors(floor=0).abs().max() < 3
    assert errors().abs().max() > 10
    with pytest.raises(tiebout.ModelError, match="less parks than its floor"):
        errors(floor=0.1)
