import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import tiebout
from tiebout.models.hedonic.simulate import hedonic_tables

KEYS = {"amenities": ["school", "smog"], "bads": ["smog"]}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def tables():
    tables = hedonic_tables(100, np.random.default_rng(0), shared=0.5)
    tables["communities"] = tables["communities"].assign(
        km=np.random.default_rng(1).lognormal(2, 1, 100), side=["east", "west"] * 50
    )
    return tables


def fitted(tables, **spec):
    return tiebout.estimate(tables, {"model": "hedonic"} | spec, **KEYS)


@pytest.mark.parametrize("cluster", [None, "group"])
def test_slopes_and_intervals_match_statsmodels(tables, cluster):
    towns, fit = tables["communities"], fitted(tables, controls=["log(km)", "side"], cluster=cluster)
    errors = (
        {"cov_type": "cluster", "cov_kwds": {"groups": pd.factorize(towns["group"])[0]}}
        if cluster
        else {"cov_type": "HC1"}
    )
    peer = smf.ols("np.log(price) ~ school + smog + np.log(km) + side", towns).fit(use_t=True, **errors)
    terms = ["school", "smog", "np.log(km)", "side[T.west]", "Intercept"]
    assert_allclose(
        fit.tables["estimates"][["estimate", "std_error"]].T, [peer.params[terms], peer.bse[terms]], rtol=1e-8
    )

    gains, rents = tiebout.value(fit, {"smog": {"scale": 0.9}, "school": {"add": 1}}), tables["housing"]["rent"]
    test = peer.t_test(f"{rents[7]:f} * school - {0.1 * towns['smog'][7] * rents[7]:f} * smog = 0")
    assert_allclose(
        gains.loc[7, ["wtp_pe", "wtp_pe_lower", "wtp_pe_upper"]].astype(float),
        [*test.effect, *test.conf_int()[0]],
        rtol=1e-7,
    )
    assert_allclose(gains["mwtp_smog"], peer.params["smog"] * rents)


def test_wtp_ignores_an_amenitys_origin_and_unit(tables):
    before = tiebout.value(fitted(tables), {"smog": {"add": -1}})["wtp_pe"]
    tables["communities"] = tables["communities"].assign(
        school=lambda t: t["school"] - 10, smog=lambda t: 1e-9 * t["smog"]
    )
    assert_allclose(tiebout.value(fitted(tables), {"smog": {"add": -1e-9}})["wtp_pe"], before, rtol=1e-8)


def test_doubts_are_warned_of(tables):
    assert not any("smog" in text for text in fitted(tables).warnings)
    assert any("only 2 values" in text for text in fitted(tables, cluster="side").warnings)
    assert fitted(tables, amenities=["school", "smog", "km"]).status == "weak"
    tables["communities"]["smog"] *= -1
    assert any("wrong sign for a bad" in text for text in fitted(tables).warnings)


def test_without_rents_the_assumed_share_is_used_and_named(tables):
    fit = fitted({name: tables[name] for name in ("communities", "incomes")})
    assert np.exp(np.log(fit.tables["mwtp"]["rent"] / tables["incomes"]["income"]).mean()) == pytest.approx(0.25)
    assert any("There are no rents" in text for text in fit.warnings)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"controls": ["kms"]}, "no column 'kms'. Did you mean 'km'"),
        ({"controls": ["smog"]}, "the control smog is constant, or follows from"),
        ({"controls": ["community"]}, "too few for the 101 amenities and control terms"),
        ({"controls": ["log(km - 5)"]}, "not a finite number"),
        ({"controls": ["log(open(km))"]}, "not allowed"),
        ({"cluster": "county"}, "no column 'county'"),
    ],
)
def test_bad_controls_are_refused(tables, spec, message):
    with pytest.raises(tiebout.InputError, match=message):
        fitted(tables, **spec)
