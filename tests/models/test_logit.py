"""Logit sorting, against a dense likelihood, peers, published numbers and simulated households."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import yaml
from linearmodels.iv import IV2SLS
from numpy.testing import assert_allclose
from scipy.special import softmax
from statsmodels.genmod.families import Poisson

import tiebout
from helpers import SHARED, area_of, load_tables, write_study
from tiebout.errors import InputError, ModelError
from tiebout.housing.area import estimate_area
from tiebout.models.logit import economy as economies
from tiebout.models.logit import likelihood
from tiebout.models.logit.economy import Economy
from tiebout.models.logit.first_homes import FirstHomes
from tiebout.models.logit.likelihood import _solve_for_delta
from tiebout.models.logit.mean_utility import fit_logit
from tiebout.models.logit.sample import Sample
from tiebout.models.logit.simulate import ALPHA, SMOG_CHANGE, logit_city, true_values
from tiebout.models.logit.tastes import fit_tastes
from tiebout.study.loading import load_study
from tiebout.tables.reading.census import RACES, TENURES

KEYS = {"amenities": ["school", "smog"], "bads": ["smog"]}
LOGIT = {"model": "logit", "types": ["tenure"]}
CLEANER = {"smog": {"add": SMOG_CHANGE}}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def city():
    return logit_city(30, 60_000, np.random.default_rng(0))


def fitted(tables, **keys):
    return tiebout.estimate(tables, LOGIT | keys, **KEYS)


def estimates(fit):
    return fit.tables["estimates"].set_index("parameter")


def staged(tables, **keys):
    study, area = area_of(tables, specifications={"s": LOGIT | keys})
    spec = study.specifications["s"]
    tastes = fit_tastes(area, spec.shared_stage())
    return area, Sample.of(area, spec.shared_stage()), tastes, fit_logit(area, tastes, spec, ["smog"])


def test_the_likelihood_and_its_errors_match_a_poisson_regression_with_two_sets_of_effects(city, monkeypatch):
    monkeypatch.setattr(likelihood, "MOST_LEVERAGE", 0.0)
    _, sample, tastes, _ = staged(city.tables)
    kind, place = np.indices(sample.counts.shape).reshape(2, -1)
    terms = (sample.z.to_numpy()[kind, :, None] * sample.x.to_numpy()[place, None, :]).reshape(len(kind), -1)
    cells = pd.DataFrame(terms).add_prefix("t").assign(n=sample.counts.toarray().ravel(), kind=kind, place=place)
    model = smf.glm("n ~ C(kind) + C(place) + t0 + t1 + t2 + t3 + t4 + t5", cells, family=Poisson())
    peer = model.fit(cov_type="cluster", cov_kwds={"groups": place, "use_correction": False}, tol=1e-12)
    assert (cells["n"] == 0).any()
    assert_allclose(tastes.interactions.ravel(), peer.params[-6:], rtol=1e-5)
    assert_allclose(np.linalg.norm(tastes.influence, axis=0), peer.bse[-6:], rtol=1e-4)


@pytest.mark.parametrize(
    ("types", "more", "published"),
    [
        (["age"], [], -38750.99),
        (
            ["double_earner_hh", "hh_kids", "age", "migskill"],
            ["kindergardens_1km", "p_mig_west", "cafes_1km"],
            -38558.81,
        ),
    ],
)
def test_sortingmods_published_log_likelihoods(types, more, published, tmp_path):
    path = SHARED / "data/designs/municipality.rda"
    if not path.exists():
        pytest.skip("needs sortingmod's example file")
    columns = {"community": "mun_code"}
    data = {
        "communities": {"file": str(path), "columns": columns, "derive": {"price": "exp(lnprice)"}},
        "incomes": {"file": str(path), "columns": columns | {"logged": "income"}, "derive": {"income": "exp(logged)"}},
    }
    spec = {"model": "logit", "types": types, "amenities": ["nature", "monuments", *more]}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump({"name": "towns", "data": data, "specifications": {"s": spec}}))
    study = load_study(tmp_path / "study.yaml")
    area = estimate_area(load_tables(study, tmp_path), study)
    found = fit_tastes(area, study.specifications["s"].shared_stage()).log_likelihood
    assert found == pytest.approx(published, abs=0.01)


def test_it_recovers_the_parameters_and_each_types_wtp_from_brackets_or_households(city):
    people = city.households
    for incomes in (city.tables["incomes"], people[["community", "income", "tenure"]]):
        fit = fitted(city.tables | {"incomes": incomes})
        rows = estimates(fit).loc[list(true_values())]
        assert ((rows["estimate"] - pd.Series(true_values())).abs() < 3.5 * rows["std_error"]).all()
        assert estimates(fit).loc["alpha", "status"] == "fixed"
        # At the true slope, all that is left to err is the sharing of rent and of tastes among the types.
        exact = fitted(city.tables | {"incomes": incomes}, anchor={"smog": {"slope": -0.1, "std_error": 0}})
        truth = people.groupby("community")["wtp"].mean()
        assert_allclose(tiebout.value(exact, CLEANER)["wtp_pe"], truth, rtol=0.12)


def test_splitting_a_community_changes_nothing(city):
    def split(table):
        rows = table[table["community"] == "Sim Town 01"]
        pieces = [rows.assign(community=name) for name in ("A", "B")]
        if "households" in table:
            pieces = [part.assign(households=share * part["households"]) for part, share in zip(pieces, (0.3, 0.7))]
        return pd.concat([table.drop(rows.index), *pieces])

    keys = {"fixed": {"nu": 0.7, "eta": -0.3}}
    whole, parts = (
        fitted(city.tables, **keys),
        fitted({name: split(table) for name, table in city.tables.items()}, **keys),
    )
    columns = ["estimate", "std_error"]
    assert_allclose(estimates(parts)[columns], estimates(whole)[columns], rtol=1e-6)
    gains = [tiebout.value(fit, {"smog": {"scale": 0.9}}, supply_elasticity=1) for fit in (whole, parts)]
    means = [table["share_of_households"] @ table[["wtp_pe", "wtp_ge", "price_change"]] for table in gains]
    assert_allclose(*means, rtol=1e-6)


def test_weights_count_as_repeated_households(city):
    people = city.households[["community", "income", "tenure"]][:3000].assign(weight=np.arange(3000) % 3 + 1)
    repeated = people.loc[people.index.repeat(people["weight"])].drop(columns="weight")
    found = [estimates(fitted(city.tables | {"incomes": table}))["estimate"] for table in (people, repeated)]
    assert_allclose(*found, rtol=1e-6)


def test_an_instrument_gives_alpha_by_two_stage_least_squares(city):
    towns = city.tables["communities"].assign(wind=lambda table: (table["school"] - 10) ** 2)
    _, sample, tastes, fit = staged(city.tables | {"communities": towns}, instruments={"price": ["wind"]})
    utility = tastes.delta - np.log(towns["households"])
    peer = IV2SLS(utility, towns[["school", "smog"]].assign(one=1), sample.x["log_price"], towns["wind"]).fit().params
    found = fit.fit.values
    assert_allclose([found["alpha"], found["alpha"] * found["slope_smog"]], [-peer["log_price"], peer["smog"]])
    assert {"weak_price_instruments"} == {item.code for item in fit.warnings if item.subject == "alpha"} - {
        "wrong_sign"
    }


def test_the_equilibrium_is_that_of_simulated_households(city):
    area, sample, tastes, fit = staged(city.tables)
    values, generator = fit.fit.values, np.random.default_rng(1)
    economy = Economy.of(area, sample, values, tastes.delta)
    changes = pd.DataFrame({"smog": -2.0 * (np.arange(30) < 10)})
    cleared, sizes = economy.cleared(values, changes, 1.5), area.communities["households"].to_numpy()

    kind = generator.choice(len(sample.z), 300_000, p=economy.residents.sum(axis=1))
    z, x, shocks = sample.z.to_numpy()[kind], sample.x.to_numpy(), generator.gumbel(size=(300_000, 30))
    dwellings = sizes * np.exp((1.5 - values["_eta"]) * cleared.log_price_change)

    def utility(log_price_change, smog_change, dwellings):
        mean = (
            tastes.delta + ALPHA * (values["slope_smog"] * smog_change - log_price_change) + np.log(dwellings / sizes)
        )
        attributes = x - x.mean(axis=0) + np.column_stack([log_price_change, 0 * sizes, smog_change])
        return mean + z @ tastes.interactions @ attributes.T + shocks

    before = utility(0 * sizes, 0 * sizes, sizes)
    after = utility(cleared.log_price_change, changes["smog"].to_numpy(), dwellings)
    expected = 300_000 * dwellings / sizes.sum()
    assert (np.abs(np.bincount(after.argmax(axis=1)) - expected) < 4 * np.sqrt(expected)).all()
    at_half = utility(cleared.log_price_change / 2, changes["smog"].to_numpy(), dwellings)
    assert (np.abs(np.bincount(at_half.argmax(axis=1)) - expected) > 4 * np.sqrt(expected)).any()
    gains = pd.Series(after.max(axis=1) - before.max(axis=1)).groupby(kind).agg(["mean", "sem"])
    expected_gains = (economy.choices * cleared.first_homes.mean_gains()).sum(axis=1)
    assert ((gains["mean"] - expected_gains).abs() < 4 * gains["sem"]).all()


def test_gains_by_first_home_are_those_of_households_who_keep_their_tastes():
    """Three communities of ten dwellings each. The first loses two of them, and the second gets three more."""
    generator, quality, gains = np.random.default_rng(0), np.array([0.0, 0.5, -0.3]), np.array([0.1, -0.2, 0.4])
    place = np.repeat([0, 1, 2, 1], [10, 10, 10, 3])
    utility = quality[place] + generator.gumbel(size=(400_000, 33))
    first, after = utility[:, :30].argmax(axis=1), (utility + gains[place])[:, 2:]
    gain = after.max(axis=1) - utility[:, :30].max(axis=1)
    outcomes = {"gain": gain, "loses": gain < 0, "moves": after.argmax(axis=1) + 2 != first}
    simulated = pd.DataFrame(outcomes).groupby(place[first]).mean()
    homes = FirstHomes(softmax(quality)[None], gains[None], np.array([0.8, 1.3, 1.0]))
    found = np.vstack([homes.mean_gains(), homes.share_below(np.zeros((1, 3))), homes.share_moving()])
    assert_allclose(found.T, simulated, atol=0.006)


def test_a_code_in_a_type_and_a_type_that_shuns_a_county_are_noticed(city):
    people = city.households[["community", "income", "tenure"]][:8000].assign(kids=np.arange(8000) % 3)
    coded = people.assign(kids=people["kids"].mask(people.index < 40, -999))
    assert any("-999" in text for text in fitted(city.tables | {"incomes": coded}, types=["kids"]).warnings)
    towns = city.tables["communities"].assign(group=np.resize(["North", "South"], 30))
    in_south = people["community"].isin(towns["community"][1::2])
    tables = city.tables | {"communities": towns, "incomes": people[~in_south | (people["tenure"] == "owners")]}
    assert estimates(fitted(tables, controls=["group"]))["status"]["tenure=renters_x_group=South"] == "at_bound"


def test_pooling_similar_households_moves_wtp_little(city, monkeypatch):
    fit = fitted(city.tables | {"incomes": city.households[["community", "income", "tenure"]][:10_000]})
    columns = ["wtp_pe", "wtp_ge", "price_after"]
    exact = tiebout.value(fit, {"smog": {"scale": 0.9}})[columns]
    monkeypatch.setattr(economies, "MOST_CELLS", 4000)
    pooled = tiebout.value(fit, {"smog": {"scale": 0.9}})[columns]
    assert not pooled.equals(exact)
    assert_allclose(pooled, exact, rtol=0.02)


def test_an_anchor_sets_the_mean_slope_and_widens_the_interval(city):
    def gains(slope, error):
        fit = fitted(city.tables, anchor={"smog": {"slope": slope, "std_error": error}})
        return tiebout.value(fit, CLEANER)

    own = tiebout.value(fitted(city.tables), CLEANER)
    assert_allclose(gains(estimates(fitted(city.tables))["estimate"]["slope_smog"], 0)["wtp_pe"], own["wtp_pe"])
    assert (gains(-0.1, 0)["wtp_pe_lower"] > 0).all()
    assert (gains(-0.1, 0.1)["wtp_pe_lower"] < 0).all()


def test_a_type_that_likes_high_prices_is_named_and_gets_no_value(city):
    with pytest.warns(UserWarning, match="get no value in money: owners with incomes of about") as caught:
        gains = tiebout.value(fitted(city.tables, fixed={"alpha": 0.45}), CLEANER)
    assert not any("renters with" in str(item.message) for item in caught)
    assert np.isfinite(gains["wtp_pe"]).all()


@pytest.mark.parametrize(
    ("change", "keys", "error", "message"),
    [
        (lambda table: table, {"types": ["tenure", "kids"]}, InputError, "no column 'kids'"),
        (lambda table: table.assign(kids=1), {"types": ["tenure", "kids"]}, ModelError, "the same kids"),
        (lambda table: pd.concat([table, table[:1]]), {}, InputError, "appears more than once"),
        (lambda table: table, {"types": ["income"]}, InputError, "Log income is always one"),
        (lambda table: table, {"fixed": {"alpha": -1}}, InputError, "alpha"),
    ],
)
def test_bad_types_are_named(city, change, keys, error, message):
    with pytest.raises(error, match=message):
        fitted(city.tables | {"incomes": change(city.tables["incomes"])}, **keys)


def test_cells_without_a_row_are_empty_and_other_models_see_the_sums(city):
    incomes = city.tables["incomes"]
    sparse = city.tables | {"incomes": incomes[incomes["households"] > 0]}
    assert_allclose(estimates(fitted(sparse))["estimate"], estimates(fitted(city.tables))["estimate"], rtol=1e-6)
    area, *_ = staged(sparse)
    assert_allclose(
        area.inputs.tables["incomes"].groupby("community")["households"].sum(), area.communities["households"]
    )


@pytest.mark.parametrize(("name", "stacked"), [("tenure", False), ("race", False), ("race", True)])
def test_census_tables_give_types_by_tract(city, name, stacked, tmp_path):
    layouts, generator = {"tenure": TENURES, "race": RACES}[name], np.random.default_rng(0)
    towns = city.tables["communities"]
    parts = pd.DataFrame({"part": np.arange(1000, 1060), "community": towns["community"].repeat(2), "households": 500})
    tables = {
        label: pd.DataFrame(generator.integers(0, 9, (60, len(layout.edges))), columns=list(layout.brackets(())))
        for label, layout in layouts.items()
    }
    codes = parts[["part"]].reset_index(drop=True)
    census = (
        pd.concat([codes.join(table) for table in tables.values()]) if stacked else codes.join(list(tables.values()))
    )
    files = {"communities": towns.drop(columns="households"), "parts": parts, "incomes": census}
    study = load_study(write_study(tmp_path, files, specifications={"s": LOGIT | {"types": [name]}}))
    found = load_tables(study, tmp_path).tables["incomes_by_type"].groupby(name)["households"].sum()
    assert found.to_dict() == {
        label: table.sum(axis=None) for label, table in tables.items() if "Hispanic" not in label
    }


def test_woodburys_identity_gives_the_dense_solution():
    generator = np.random.default_rng(0)
    shares, weights = generator.dirichlet(np.ones(30), 4), generator.uniform(1, 9, (4, 1))
    root, residents, right = shares * np.sqrt(weights), (shares * weights).sum(axis=0), generator.normal(size=(30, 2))
    assert _solve_for_delta(residents, root, right) == pytest.approx(_solve_for_delta(residents, root.T @ root, right))
