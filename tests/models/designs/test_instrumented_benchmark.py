"""The hedonic benchmark with an outside instrument."""

import numpy as np
import pytest
from linearmodels.iv import IV2SLS

import tiebout


def test_its_slope_is_that_of_two_stage_least_squares():
    tables = tiebout.simulate(100).tables
    towns, generator = tables["communities"], np.random.default_rng(0)
    noise = towns["smog"].std() * generator.standard_normal((2, len(towns)))
    towns = towns.assign(wind=towns["smog"] + 0.3 * noise[0], smog=towns["smog"] + noise[1], constant=1.0)
    tables["communities"] = towns.drop(columns="constant")

    def slope(**keys):
        fit = tiebout.estimate(tables, {"model": "hedonic"} | keys, amenities=["school", "smog"], bads=["smog"])
        return fit.tables["estimates"].set_index("parameter")["estimate"]["slope_smog"]

    peer = IV2SLS(np.log(towns["price"]), towns[["constant", "school"]], towns["smog"], towns["wind"]).fit()
    assert slope(instruments={"smog": ["wind"]}) == pytest.approx(peer.params["smog"], rel=1e-6)
    assert abs(slope()) < 0.8 * abs(peer.params["smog"])  # noise in smog shrinks the plain slope


def test_a_weak_instruments_interval_for_wtp_is_in_proportion_to_the_slopes():
    tables = tiebout.simulate(100).tables
    towns = tables["communities"]
    towns["wind"] = towns["smog"] + 2.5 * towns["smog"].std() * np.random.default_rng(0).standard_normal(len(towns))
    spec = {"model": "hedonic", "instruments": {"smog": ["wind"]}}
    fit = tiebout.estimate(tables, spec, amenities=["school", "smog"], bads=["smog"])
    assert "weak_first_stage" in {warning.code for warning in fit.warnings}
    answer, name = fit.answer({"smog": {"add": -0.1}}), "weighted_slope_smog"
    ends = np.sort(fit.confint().loc[name] / fit.coef[name])
    assert np.isfinite(ends).all()
    assert [answer.lower / answer.wtp, answer.upper / answer.wtp] == pytest.approx(ends)
