"""What check says of formulas and tables, and whether its remedies work. The tables are made up."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

import tiebout
from helpers import simulated, write_study
from reading import KEYS
from tiebout.cli import main
from tiebout.errors import InputError, ModelError
from tiebout.study.checkup import check_file
from tiebout.tables.formulas.guard import FUNCTIONS
from tiebout.tables.formulas.regressors import regressors


@pytest.mark.parametrize("terms", ["x + x**2", "x - y", "x*x", "x/1000", "2*x", "-x + y"])
def test_an_operator_that_drops_a_term_is_refused_and_its_remedy_works(terms):
    table = pd.DataFrame({"x": [1.0, 2, 4], "y": [3.0, 1, 2]})
    with pytest.raises(InputError, match="would drop a term") as caught:
        regressors(f"log(price) ~ {terms}", table)
    remedy = re.search(r"Write (I\(.*\))\.", str(caught.value))[1]
    assert_allclose(regressors(f"log(price) ~ {remedy}", table)[0][:, 0], table.eval(remedy[1:]))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_function_of_a_formula_gives_terms_that_can_be_fitted(function):
    call = {"poly": "poly(x, 3)", "bs": "bs(x, df=4)", "cr": "cr(x, df=4)", "C": "C(k)"}.get(function, f"{function}(x)")
    matrix, _ = regressors(f"log(price) ~ {call}", pd.DataFrame({"x": np.linspace(1, 3, 30), "k": np.arange(30) % 3}))
    assert np.linalg.matrix_rank(np.column_stack([np.ones(30), matrix])) == 1 + matrix.shape[1] > 1


def with_sales():
    economy, tables = simulated(count=20)
    generator, place = np.random.default_rng(0), np.arange(800) % 20
    sales = pd.DataFrame(
        {
            "community": economy.names[place],
            "size": generator.lognormal(0, 0.3, 800),
            "beds": generator.integers(1, 5, 800),
        }
    )
    tables["sales"] = sales.assign(
        price=1e5 * economy.prices[place] * sales["size"], km=40 * generator.random(20)[place]
    )
    return tables | {"communities": tables["communities"].drop(columns="price")}


@pytest.mark.parametrize("digits", [5, 2])
def test_a_nearly_absorbed_term_is_named_by_check_and_by_the_estimate(tmp_path, digits):
    tables, hedonic = with_sales(), {"hedonic": {"formula": "log(price) ~ log(size) + km"}}
    tables["sales"].loc[:400, "km"] = tables["sales"]["km"].round(digits)
    assert "km is constant, or nearly so" in check_file(write_study(tmp_path, tables, **hedonic)).problems[0]
    with pytest.raises(ModelError, match="km is constant, or nearly so"):
        tiebout.estimate(tables, {"model": "two_stage"}, **KEYS, settings=hedonic)


def test_check_notes_interactions_warns_of_unknown_names_and_counts_moments(tmp_path):
    keys = {"hedonic": {"formula": "log(price) ~ size * beds"}, "bads": ["smgo"]}
    checkup = check_file(write_study(tmp_path, with_sales(), **keys))
    assert not checkup.problems
    assert "size, beds, size:beds. For arithmetic, write I(size * beds)" in checkup.notes[0]
    assert "'smgo', which is no column of any table. Did you mean 'smog'" in checkup.warnings[0]
    thin = {"model": "two_stage", "estimator": "gmm", "rank_degree": 1, "exogenous": []}
    assert (
        "2 moments for 4" in check_file(write_study(tmp_path, simulated()[1], specifications={"t": thin})).problems[0]
    )
    for remedy in ({"rank_degree": 3}, {"exogenous": ["smog"], "fixed": {"sigma_alpha": 0.5}}):
        assert not check_file(write_study(tmp_path, simulated()[1], specifications={"t": thin | remedy})).problems


@pytest.mark.parametrize("prices", ["given", "Engel"])
@pytest.mark.parametrize("bound", ["value", "income", "open bracket"])
def test_a_community_with_only_a_bound_stays_in_the_study(tmp_path, prices, bound):
    tables = simulated()[1]
    medians = tables["housing"].query("quantile == 0.5")
    tables["housing"] = medians.drop(columns="rent").assign(value=medians["rent"] / 0.06)
    top = tables["incomes"]["community"] == "Sim Town 40"
    if bound == "value":
        tables["housing"].loc[medians.index[-1], "value"] = 2_000_001
    else:
        points = tables["incomes"][top]
        rest = points.iloc[[1]].assign(income=250_001) if bound == "income" else points.iloc[[0]]
        tables["incomes"] = pd.concat([tables["incomes"][~top], rest])
    if prices == "Engel":
        tables["communities"] = tables["communities"].drop(columns="price")
    assert not check_file(write_study(tmp_path, tables)).problems
    fit = tiebout.estimate(tables, {"model": "two_stage"}, **KEYS, settings={"assumed": {"nu": 0.5}})
    assert "Sim Town 40" in set(fit.tables["goods"]["community"])
    assert np.isfinite(fit.tables["goods"]["price"]).all()
    assert any("Sim Town 40" in text or "left out of demand" in text for text in fit.warnings)


def test_a_list_that_is_cut_short_is_whole_in_a_file_and_each_remedy_works(tmp_path, capsys):
    tables = simulated()[1]
    tables["communities"].loc[3, "smog"] = -999
    tables["incomes"] = tables["incomes"][:-36]
    data = {name: {"file": f"{name}.csv"} for name in tables}
    assert main(["check", str(write_study(tmp_path, tables, data=data))]) == 1
    errors = capsys.readouterr().err
    assert "and 4 more" in errors
    assert "Sim Town 40" not in errors
    assert "Sim Town 40" in Path(re.search(r"whole lists are in (.*)\.", errors)[1]).read_text()
    for_absent, for_code = re.search("drop_unmatched: true", errors)[0], re.findall(r"\w*missing: \[\w*\]", errors)
    assert len(for_code) == 2
    for remedy in for_code:
        followed = data | {"communities": data["communities"] | yaml.safe_load(f"{for_absent}\n{remedy}")}
        assert main(["check", str(write_study(tmp_path, tables, data=followed))]) == 0
