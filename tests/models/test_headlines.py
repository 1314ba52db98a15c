"""Each headline is what its name says, and is stable only after a search for an omitted amenity. All is simulated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from helpers import checked_tables, simulated, study_content, utility
from tiebout.engine.running import Finished, Store
from tiebout.engine.tasks import with_ancestors
from tiebout.errors import ModelError
from tiebout.models.common import simulated_city as cities
from tiebout.models.common.alternatives import TOO_FEW
from tiebout.models.common.planning import SCALES, Planner
from tiebout.models.common.simulated_city import SMOG_CHANGE, Flaws, simulated_city
from tiebout.models.hedonic.simulate import hedonic_tables
from tiebout.models.logit.simulate import logit_city
from tiebout.models.mwtp.simulate import simulated_buyers
from tiebout.models.voting.scenario import VotingPolicy
from tiebout.models.voting.simulate import sample_study as voting_study
from tiebout.report.comparison import comparison_table, judged
from tiebout.report.contents import contents
from tiebout.study.loading import parse_study
from tiebout.study.plan import StudyPlan

CLEANER = {"change": {"smog": {"add": SMOG_CHANGE}}}
BUYERS = {"model": "mwtp", "amenity": "smog", "market": "year", "gradient": "quadratic"}


class Run:
    """One specification and one scenario, in memory."""

    def __init__(self, tables, specification, scenario=CLEANER, **keys):
        keys |= {"specifications": {"s": specification}, "scenarios": {"s": {"specification": "s"} | scenario}}
        keys |= {} if "communities" in tables else {"amenities": []}
        self.study = parse_study(study_content(tables, **keys), "test")
        plan, store = StudyPlan(Planner(self.study, replace(SCALES["quick"], bootstrap=0))), Store()
        store.held[plan.planner.tables("main").output] = checked_tables(self.study, tables)
        tasks = with_ancestors([*plan.data(), plan.valuation("s"), *plan.sensitivities(), *plan.cross_checks()])
        for task in tasks:
            store.compute(task)
        self.finished, self.valued = Finished(tasks, store), Finished([plan.valuation("s")], store)
        self.case = judged(self.study, self.valued, self.finished)["s"]
        self.value, (self.verdict, self.reason) = self.case.value, self.case.verdict()

    def sentences(self):
        """All that the terminal prints of findings."""
        gathered = contents(self.study, self.finished, self.valued)
        chapters = [*(answer.chapter for answer in gathered.answers), *gathered.chapters]
        return " ".join(finding.text for chapter in chapters for finding in chapter.findings)


def city(flaws, seed=0):
    return simulated_city(100, flaws, np.random.default_rng(seed))


def test_the_simulated_citys_households_live_where_they_like_best_and_pay_what_leaves_them_as_well_off():
    generator, tastes = np.random.default_rng(0), cities.PREFERENCES
    goods, income, taste = generator.uniform(3, 5, 8), generator.lognormal(11, 0.7, 500), generator.normal(0, 0.6, 500)
    home, prices, mu_alpha = cities._equilibrium(taste - tastes.income_term(np.log(income)), goods, np.ones(8))
    values, alpha = vars(tastes), np.exp(mu_alpha + taste)

    assert (utility(values, alpha[:, None], income[:, None], goods, prices).argmax(axis=1) == home).all()
    payment = cities.Residents(alpha, income, home, goods, prices).wtp(goods[home] + 0.1, prices[home])
    after = utility(values, alpha, income - payment, goods[home] + 0.1, prices[home])
    assert after == pytest.approx(utility(values, alpha, income, goods[home], prices[home]), rel=1e-12)


@pytest.mark.parametrize("model", ["hedonic", "two_stage", "mwtp"])
def test_a_smooth_omitted_amenity_counts_against_every_model(model):
    flaws = Flaws(smooth=True, correlation=0.5)
    if model == "mwtp":
        run = Run(simulated_buyers(4000, flaws, np.random.default_rng(0)).tables, BUYERS, sensitivity=False)
    else:
        run = Run(city(flaws).tables, {"model": model}, sensitivity=False)
    assert (run.verdict, run.reason.endswith("suggests an omitted amenity.")) == ("fragile", True)
    assert comparison_table(run.study, {"s": run.case}, {})["evidence"].item() == "association"


def test_a_clean_city_is_stable_only_if_most_of_it_has_coordinates():
    tables = city(Flaws()).tables
    assert Run(tables, {"model": "hedonic"}).verdict == "stable"
    tables["communities"].loc[30:, ["latitude", "longitude"]] = np.nan
    assert Run(tables, {"model": "hedonic"}).reason.startswith("Nothing was tried")


def test_an_amenity_that_follows_income_is_warned_of():
    tables = hedonic_tables(100, np.random.default_rng(0))
    for amenity, warned in (("school", True), ("smog", False)):
        run = Run(tables, {"model": "hedonic"}, {"change": {amenity: {"add": 1}}})
        assert ("follows_income" in [warning.code for warning in run.case.warnings()]) == warned


def test_a_group_that_holds_nearly_every_town_is_not_left_out():
    tables = hedonic_tables(24, np.random.default_rng(0))
    towns = tables["communities"].assign(group=["North"] * 23 + ["South"], km=np.arange(24))
    run = Run(tables | {"communities": towns}, {"model": "hedonic", "controls": "km"})
    assert run.verdict == "stable"
    assert "the controls. A robustness check (without the places in North) could not be tried" in run.reason


@pytest.mark.parametrize("model", ["hedonic", "two_stage", "logit"])
def test_controls_that_a_study_could_not_have_are_no_trial(model):
    tables = logit_city(20, 20_000, np.random.default_rng(0)).tables if model == "logit" else simulated(count=20)[1]
    noise = {f"k{number}": column for number, column in enumerate(np.random.default_rng(0).normal(size=(14, 20)))}
    tables["communities"] = tables["communities"].assign(**noise)
    specs = {name: {"model": "hedonic", "controls": list(noise)[start::2]} for start, name in enumerate("ab")}
    specs["c"] = {"model": model} | ({"types": ["tenure"]} if model == "logit" else {})
    scenarios = {"s": {"specification": "c", "change": {"smog": {"scale": 0.9}}}}
    content = study_content(tables, specifications=specs, scenarios=scenarios)
    plan = StudyPlan(Planner(parse_study(content, ""), SCALES["quick"]))
    store = Store()
    store.held[plan.planner.tables("main").output] = checked_tables(plan.study, tables)
    tried = store.compute(next(plan.sensitivities()))[-1]
    assert list(tried.rows.query("choice == 'the controls'")["skipped"]) == [TOO_FEW]
    assert "the controls" not in tried.omission_tests


def test_a_wrong_sign_makes_its_own_answer_unusable_and_anothers_fragile():
    tables = hedonic_tables(40, np.random.default_rng(0))
    tables["communities"]["smog"] = 20 - tables["communities"]["smog"]
    assert Run(tables, {"model": "hedonic"}, {"change": {"school": {"add": 1}}}).reason.startswith("Another amenity")
    run = Run(tables, {"model": "hedonic"})
    assert run.verdict == "unusable"
    assert "would pay" not in run.sentences()


def test_an_answer_that_takes_most_of_a_towns_income_is_unusable():
    run = Run(simulated()[1], {"model": "two_stage"}, {"change": {"school": {"add": 30}}}, sensitivity=False)
    assert (run.verdict, run.reason.endswith("of their income.")) == ("unusable", True)
    assert "would pay" not in run.sentences()


@pytest.fixture(scope="module")
def voters():
    tables, keys, _ = voting_study(np.random.default_rng(0))
    (specification,), (scenario,) = keys.pop("specifications").values(), keys.pop("scenarios").values()
    return tables, specification, {"change": scenario["change"], "supply_elasticity": 3}, keys | {"sensitivity": False}


def test_a_transfer_is_worth_about_itself_after_a_vote(voters):
    tables, specification, _, keys = voters
    run = Run(tables, specification, {"transfer": {"add": 50}, "supply_elasticity": 3}, **keys)
    assert run.value.mean.wtp == run.value.groups["wtp_ge"][0] == pytest.approx(50, rel=0.15)
    assert "voted again" in run.sentences()
    assert "before anyone moves" not in run.sentences()


def test_the_value_before_anyone_moves_needs_no_equilibrium(voters, monkeypatch):
    tables, specification, scenario, keys = voters
    solved = Run(tables, specification, scenario, **keys)

    def fail(*arguments, **options):
        raise ModelError("No equilibrium was found.")

    monkeypatch.setattr(VotingPolicy, "welfare", fail)
    run = Run(tables, specification, scenario, **keys)
    assert run.value.mean == solved.value.mean
    assert run.value.communities[["wtp_ge", "price_after", "share_losing"]].isna().all(axis=None)
    assert "No equilibrium was found in which prices adjust" in run.sentences()
    assert Run(tables, specification, {"transfer": {"add": 50}}, **keys).reason.startswith("No new vote")


def test_buyers_are_counted_only_in_the_markets_that_a_policy_names():
    tables = simulated_buyers(4000, Flaws(), np.random.default_rng(0)).tables
    runs = [Run(tables, BUYERS, {"change": {"smog": {"add": -1, "only": only}}}, sensitivity=False) for only in "01"]
    everyone = Run(tables, BUYERS, {"change": {"smog": {"add": -1}}}, sensitivity=False).value.mean
    assert np.mean([run.value.mean.wtp for run in runs]) == pytest.approx(everyone.wtp)
    assert "That is for the 2,000 buyers whose year is 1." in runs[1].sentences()


@pytest.mark.slow
@pytest.mark.parametrize("cluster", [None, "block"])
def test_the_buyers_interval_carries_the_error_of_the_implicit_prices(cluster):
    """Price errors are shared within 60 blocks of like smog. The interval must be as wide as the estimates' spread."""
    rows = []
    for seed in range(40):
        generator = np.random.default_rng([3, seed])
        buyers = simulated_buyers(3000, Flaws(), generator)
        sales = buyers.tables["sales"].drop(columns=["latitude", "longitude"])
        sales["block"] = pd.qcut(sales["smog"] + generator.normal(0, 0.5, 3000), 60, labels=False)
        sales["price"] += generator.normal(0, 4000, 60)[sales["block"]]
        mean = Run({"sales": sales}, BUYERS | {"cluster": cluster}, sensitivity=False).value.mean
        rows.append(mean.lower < buyers.mean_wtp < mean.upper)
    assert np.mean(rows) >= 0.85 if cluster else np.mean(rows) < 0.85
