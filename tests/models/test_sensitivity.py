"""Robustness checks, and the words and figures in which they are given. The data are simulated."""

from dataclasses import replace

import numpy as np
import pytest

import tiebout
from helpers import area_of, simulated, study_content
from tiebout.engine.running import Store
from tiebout.engine.tasks import task_as_json
from tiebout.errors import InputError
from tiebout.exhibits.latex import latex_text
from tiebout.exhibits.wording import Wording
from tiebout.models.common.planning import SCALES, Planner
from tiebout.study.loading import parse_study
from tiebout.study.plan import StudyPlan

KEYS = {"amenities": ["school", "smog"], "bads": ["smog"]}
CHANGE = {"smog": {"scale": 0.8}}


def alternatives(tables, specification, **keys):
    keys |= {"specifications": {"s": specification}, "scenarios": {"s": {"specification": "s", "change": CHANGE}}}
    study, area = area_of(tables, **keys)
    plan, store = StudyPlan(Planner(study, replace(SCALES["quick"], bootstrap=0))), Store()
    store.held[plan.planner.tables("main").output] = area.inputs
    return store.compute(next(plan.sensitivities()))[-1].rows.set_index("alternative")["wtp"]


def mean_wtp(tables, specification, **settings):
    values = tiebout.value(
        tiebout.estimate(tables, specification, **KEYS, settings=settings), CHANGE, supply_elasticity=2
    )
    return np.average(values["wtp_pe"], weights=values["share_of_households"])


def grouped():
    tables = simulated(count=60)[1]
    return tables | {"communities": tables["communities"].assign(group=np.resize(["a", "b", "c"], 60))}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_each_alternative_is_what_a_study_of_its_own_gives():
    tables, spec = grouped(), {"model": "two_stage", "instruments": "income_rank", "intercept": True}
    tables["housing"] = tables["housing"].assign(value=lambda rows: rows.pop("rent") / 0.06)
    found = alternatives(tables, spec)
    expected = {
        "as specified": mean_wtp(tables, spec),
        "amenities as instruments": mean_wtp(tables, spec | {"instruments": "amenities"}),
        "with group effects": mean_wtp(tables, spec | {"controls": "group"}),
        "user cost +1 point": mean_wtp(tables, spec, user_cost={"interest": 0.045}),
    }
    assert dict(found[list(expected)]) == pytest.approx(expected, rel=0.01)
    assert found["user cost +1 point"] > 1.1 * found["as specified"]


@pytest.mark.parametrize("model", ["hedonic", "two_stage"])
def test_an_omitted_group_has_no_say(model):
    clean, spoiled = grouped(), grouped()
    towns = spoiled["communities"]
    towns["school"] += 0.5 * towns["school"].std() * (towns["group"] == "b") * (towns["smog"] / towns["smog"].std())
    before, after = (alternatives(tables, {"model": model}) for tables in (clean, spoiled))
    assert after["without the places in b"] == pytest.approx(before["without the places in b"], rel=0.01)
    assert after["without the places in a"] != pytest.approx(before["without the places in a"], rel=0.05)


def test_scenarios_share_their_specifications_other_estimates():
    scenarios = {name: {"specification": "a", "change": {name: {"scale": 0.9}}} for name in ("smog", "school")}
    content = study_content(simulated()[1], specifications={"a": {"model": "joint"}}, scenarios=scenarios)
    one, other = StudyPlan(Planner(parse_study(content, ""), SCALES["quick"])).sensitivities()
    assert one.output != other.output
    assert task_as_json(one.inputs["refits"]) == task_as_json(other.inputs["refits"])


def test_a_scenario_may_list_specifications_and_sensitivity_may_be_off():
    specs = {"a": {"model": "hedonic"}, "b": {"model": "joint"}}
    scenarios = {"s": {"specification": ["a", "b"]}, "s-a": {"specification": "b", "sensitivity": False}}
    study = parse_study(study_content(simulated()[1], specifications=specs, scenarios=scenarios), "")
    assert [(study.policy_name(name), item.valued_by) for name, item in study.scenarios.items()] == [
        ("s", "a"),
        ("s", "b"),
        ("s-a", "b"),
    ]
    assert len(list(StudyPlan(Planner(study, SCALES["quick"])).sensitivities())) == 2
    assert not list(
        StudyPlan(Planner(study.model_copy(update={"sensitivity": False}), SCALES["quick"])).sensitivities()
    )
    with pytest.raises(InputError, match=r"scenarios\.s\.specification: none is named 'c'"):
        parse_study(
            study_content(simulated()[1], specifications=specs, scenarios={"s": {"specification": ["a", "c"]}}), ""
        )


def test_code_names_become_words_and_the_users_own_text_stays():
    wording = Wording({"smog": r"fine \1 dust"}, {"smog": "ppb"}, "EUR", frozenset({"nu", "Port eta"}))
    text = "In Port eta, gamma_smog and g1 are weak; see nu, or use fixed: {rho: 1} or 'smog'"
    assert wording.text(text) == (
        "In Port eta, weight \u03b3 of fine \\1 dust and lowest public good g(1) are weak; see nu, or use "
        "fixed: {rho: 1} or 'smog'"
    )
    assert wording.axis("smog") == r"fine \1 dust (ppb)"
    assert latex_text(wording.name("lambda")).endswith(r"$\lambda$")
    assert (wording.money(-2.5e9), Wording(currency="$").money(1234.5)) == ("\N{MINUS SIGN}2.5 billion EUR", "$1,234")


def with_coordinates():
    tables = simulated()[1]
    places = {"latitude": np.linspace(47, 48, 40), "longitude": -122.0 + np.arange(40) % 5 / 9}
    return tables | {"communities": tables["communities"].assign(**places)}


def test_an_estimate_shows_in_a_notebook_and_draws_the_reports_figures():
    tables = {name: table.replace({"Sim Town 01": "<b>"}) for name, table in with_coordinates().items()}
    fit = tiebout.estimate(tables, {"model": "two_stage"}, **KEYS)
    assert "<table" in fit._repr_html_()
    assert "&lt;i&gt;" in replace(fit, warnings=["<i>"])._repr_html_()
    figures = fit.figures(CHANGE, supply_elasticity=2)
    assert {"comparison_policy", "sensitivity_policy", "map_wtp_policy", "map_amenities", "ridge"} <= set(figures)
    assert figures["map_wtp_policy"]._repr_png_().startswith(b"\x89PNG")


def test_no_label_runs_off_its_figure():
    tables = with_coordinates()
    labels = {"smog": {"name": "the mean of each day's highest reading of smog in summer", "unit": "parts per billion"}}
    settings = {"labels": labels, "currency": "constant Canadian dollars of 2020"}
    for name, figure in tiebout.estimate(tables, {"model": "two_stage"}, **KEYS, settings=settings).figures().items():
        figure.draw_without_rendering()
        for label in (axis.label for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            assert not label.get_text() or all(
                figure.bbox.contains(*at) for at in label.get_window_extent().corners()
            ), name
