"""What a notebook gets from an estimate: coefficients, answers and tables. The data are simulated."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import tiebout
from helpers import write_study
from tiebout.models.designs.simulate import regulated_counties
from tiebout.study.families import FAMILIES

KEYS = {"amenities": ["school", "smog"], "bads": ["smog"]}
CLEANER = {"smog": {"scale": 0.8}}


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_every_family_has_coefficients_that_agree_with_its_table(family):
    tables, keys, _ = family.simulate.sample_study(np.random.default_rng(0))
    (specification,) = keys["specifications"].values()
    fit = tiebout.estimate(tables, specification, **{key: keys[key] for key in KEYS if key in keys})
    rows = fit.tables["estimates"].set_index("parameter").loc[fit.coef.index]
    assert_allclose(fit.coef, rows["estimate"])
    assert_allclose(np.sqrt(np.diag(fit.vcov)), rows["std_error"].where(rows["status"] != "fixed", 0))
    known = rows.index[rows["std_error"] > 0]
    correlations = fit.vcov.loc[known, known] / np.outer(rows["std_error"][known], rows["std_error"][known])
    assert np.linalg.eigvalsh(correlations).min(initial=0) > -1e-8
    narrow, wide = (fit.confint(level).loc[known] for level in (0.5, 0.99))
    assert ((wide["lower"] < narrow["lower"]) & (narrow["lower"] < fit.coef[known])).all()
    assert f"are {fit._fit.parameters.errors}." in tiebout.table([fit]).note


@pytest.mark.slow
@pytest.mark.parametrize("model", ["hedonic", "two_stage"])
def test_an_answer_is_the_row_that_a_run_writes(model, tmp_path, capsys):
    tables = tiebout.simulate(30, seed=1).tables
    scenarios = {"cleaner": {"specification": "s", "change": CLEANER}}
    study = write_study(tmp_path, tables, specifications={"s": {"model": model}}, scenarios=scenarios)
    row = tiebout.run(study, tmp_path / "results").answers.iloc[0]
    assert "jobs done" in capsys.readouterr().err
    fit = tiebout.estimate(tables, {"model": model}, **KEYS)
    fit.answer({"school": {"add": 1}})  # which must leave nothing of its own behind
    answer = fit.answer(CLEANER)
    assert_allclose([answer.wtp, answer.lower, answer.upper], row[["wtp", "lower", "upper"]].astype(float), rtol=1e-4)
    assert (answer.verdict, answer.reason) == (row["verdict"], row["reason"])
    assert max(*answer.sensitivity["wtp"], answer.wtp) == pytest.approx(row["sensitivity_high"], rel=1e-4)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_answer_is_a_mean_over_households_and_not_over_communities():
    fit = tiebout.estimate(tiebout.simulate(30, seed=1).tables, {"model": "hedonic"}, **KEYS)
    rows, answer = tiebout.value(fit, CLEANER), fit.answer(CLEANER, sensitivity=False)
    assert isinstance(answer, tiebout.Answer)
    assert answer.wtp == pytest.approx(rows["wtp_pe"] @ rows["share_of_households"])
    assert answer.wtp != pytest.approx(rows["wtp_pe"].mean(), rel=0.001)
    assert answer.sensitivity.empty
    assert repr(answer).startswith("If smog falls by 20%")


def test_weak_instruments_widen_the_interval_at_every_level():
    sales = regulated_counties(np.random.default_rng(0), strength=0.1).tables
    fit = tiebout.estimate(sales, {"model": "panel", "amenity": "smog", "instruments": {"smog": ["regulated"]}})
    error, (lower, upper) = fit.vcov.iloc[0, 0] ** 0.5, fit.confint(0.9).loc["slope_smog"]
    assert upper - lower > 1.05 * 2 * 1.645 * error
    with pytest.raises(tiebout.InputError, match="between 0 and 1"):
        fit.confint(95)


def test_a_table_sets_estimates_side_by_side_and_keeps_names_as_text():
    tables = tiebout.simulate(30, seed=1).tables
    plain = tiebout.estimate(tables, {"model": "hedonic"}, **KEYS)
    table = tiebout.table(
        {"<b> & 5%": plain, "One": tiebout.estimate(tables, {"model": "hedonic"}, amenities=["smog"])}
    )
    assert float(table.loc["slope_school", "<b> & 5%"].rstrip("\N{DAGGER}")) == pytest.approx(plain.coef.iloc[0], 1e-3)
    assert list(table.loc["slope_school"])[1:] == [""]
    assert list(table.loc["Observations"]) == ["30", "30"]
    assert r"\textless{}b\textgreater{} \& 5\%" in table.to_latex().replace("\\\\", " ")  # a heading may wrap
    assert "<b>" not in table._repr_html_()
    assert "robust (HC1)" in repr(table)


def test_errors_are_clustered_in_the_markets_where_they_can_be_and_the_rest_are_warned_of():
    generator, year = np.random.default_rng(0), np.arange(4000) % 2
    z = (1 + 0.5 * generator.standard_normal(4000)) / (0.5 + year)
    price = 20 * (50 + 2 * z + (0.2 + year) * z**2 / 2) * generator.lognormal(0, 0.002, 4000)
    sales = pd.DataFrame({"year": year, "parks": z, "price": price, "everywhere": pd.qcut(z, 30, labels=False)})
    sales["town"] = sales["everywhere"].where(year == 1, -1)
    spec = {"model": "mwtp", "amenity": "parks", "market": "year", "gradient": "quadratic"}
    fits = {name: tiebout.estimate({"sales": sales}, spec | {"cluster": name}) for name in (None, "town", "everywhere")}
    assert fits["town"].vcov.iloc[0, 0] > 2 * fits[None].vcov.iloc[0, 0]
    assert [name for name, fit in fits.items() if "one_cluster" in {item.code for item in fit.warnings}] == ["town"]
    width = fits["town"].confint().iloc[-1].diff()["upper"] / fits["town"].vcov.iloc[-1, -1] ** 0.5
    assert width == pytest.approx(2 * stats.t.ppf(0.975, sales["town"].nunique() - 2))


def test_gradients_that_plainly_differ_are_told_apart_with_two_clusters_in_each_market():
    generator, city = np.random.default_rng(0), np.arange(600) % 3
    level, slope = 100 + 100 * city, 10 + 30 * city
    z = (900 + generator.normal(0, 60, 600) - level) / (slope + 40)
    price = 20 * (5000 + level * z + slope * z**2 / 2 + generator.normal(0, 60, 600))
    sales = pd.DataFrame({"city": city, "tract": np.arange(600) % 6, "z": z, "price": price})
    spec = {"amenity": "z", "market": "city", "gradient": "quadratic", "by_market": [], "cluster": "tract"}
    fit = tiebout.estimate({"sales": sales}, {"model": "mwtp"} | spec)
    assert "same_gradients" not in {item.code for item in fit.warnings}
