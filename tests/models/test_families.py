"""Every family, through the one protocol: simulate, check, estimate, value and report."""

import re
import subprocess
import sys
import warnings
from dataclasses import replace
from typing import get_type_hints

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tiebout
from helpers import PAPERS, ROOT, write_study
from tiebout.engine.results import Result
from tiebout.engine.running import Finished, Store, call
from tiebout.engine.tasks import task_as_json, task_from_json, with_ancestors
from tiebout.exhibits.pieces import Plot
from tiebout.models import protocol
from tiebout.models.common.planning import SCALES, Planner
from tiebout.models.common.results import Estimated, Valued
from tiebout.models.common.sensitivity import Sensitivity
from tiebout.report.contents import contents
from tiebout.report.study import exhibits
from tiebout.study.checkup import check_file
from tiebout.study.families import FAMILIES, FAMILY_OF_MODEL, MODELS
from tiebout.study.loading import load_study
from tiebout.study.monte_carlo import monte_carlo_batch, monte_carlo_summary
from tiebout.study.plan import StudyPlan

each_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)


@each_family
def test_a_family_has_every_module_and_member(family):
    members = {"settings": protocol.Settings, "stages": protocol.Stages, "needs": protocol.Needs}
    members |= {"simulate": protocol.Simulate, "monte_carlo": protocol.Design, "chapters": protocol.Chapters}
    for module, wanted in members.items():
        names = {*get_type_hints(wanted), *(name for name in vars(wanted) if not name.startswith("_"))}
        assert names and names <= set(dir(getattr(family, module)))
    assert set(family.stages.MODELS) == set(family.models)


@pytest.mark.slow
@each_family
def test_simulate_check_estimate_value_and_report(family, tmp_path):
    tables, keys, truth = family.simulate.sample_study(np.random.default_rng(0))
    path = write_study(tmp_path, tables, **{"amenities": [], "bads": [], "currency": "EUR"} | keys)
    checkup = check_file(path)
    assert not checkup.problems
    assert set(checkup.obstacles) == set(MODELS)

    study = load_study(path)
    (name,), (scenario,) = study.specifications, study.scenarios
    assert FAMILY_OF_MODEL[study.specifications[name].model] == family
    plan = StudyPlan(Planner(study, replace(SCALES["quick"], bootstrap=0), tmp_path))
    store = Store(tmp_path)
    tasks = with_ancestors([*plan.data(), plan.valuation(scenario), *plan.sensitivities()])
    for task in tasks:  # as the workflow does: through JSON, and through files
        call(task_from_json(task_as_json(task)), store).write(tmp_path / task.output)

    fit = store.result(plan.estimation(name).fit, Estimated)
    estimates = fit.estimates.set_index("parameter")["estimate"]
    assert fit.status == "ok"
    assert dict(estimates[list(truth)]) == pytest.approx(truth, rel=0.2)
    welfare = store.result(plan.valuation(scenario), Valued).communities
    assert (welfare["wtp_pe"] > 0).all()

    settings = {key: keys[key] for key in ("amenities", "bads") if key in keys}
    in_python = tiebout.estimate(tables, keys["specifications"][name], **settings)
    assert_allclose(in_python.tables["estimates"]["estimate"], estimates, rtol=1e-5)
    earlier = with_ancestors([plan.estimation(name).fit])
    texts = {item.text for task in earlier for item in store.result(task, Result).warnings}
    assert set(in_python.warnings) == texts
    policy = {key: value for key, value in keys["scenarios"][scenario].items() if key != "specification"}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        assert_allclose(tiebout.value(in_python, **policy)["wtp_pe"], welfare["wtp_pe"], rtol=1e-4)

    others, mean = store.result(tasks[-1], Sensitivity).rows, store.result(plan.valuation(scenario), Valued).mean
    assert others["wtp"][0] == pytest.approx(mean.wtp, rel=0.2)
    assert others["wtp"].nunique() > 1
    assert ("the sample" in set(others["choice"])) == ("communities" in tables)

    valued = Finished([plan.valuation(scenario)], store)
    page = exhibits(study, Finished(tasks, store), Finished([], store), valued, PAPERS, "code", tmp_path, [])
    assert [answer.verdict != "unusable" for answer in page.answers] == [True]
    assert any(study.scenarios[scenario].described() in finding.text for finding in page.findings)
    assert (tmp_path / "town/tables" / f"welfare_{scenario}.tex").exists()
    for item in contents(study, Finished(tasks, store), valued).exhibits():
        if isinstance(item, Plot):
            assert_axes_are_labelled(item.draw())


def assert_axes_are_labelled(figure):
    first = figure.axes[0]
    rows_are_named = any(label.get_text()[:1].isalpha() for label in first.get_yticklabels())
    assert first.get_ylabel() or figure.get_supylabel() or rows_are_named
    for axes in figure.axes:
        assert axes.get_xlabel()
        for label in (axes.get_xlabel(), axes.get_ylabel()):
            if re.match(r"(Mean |Median )?(WTP|MWTP|willingness|[Hh]ousehold income|income,)", label):
                assert "EUR a year" in label


@pytest.mark.slow
@each_family
def test_a_design_runs(family):
    summary = monte_carlo_summary(family.name, [monte_carlo_batch(family.name, 0, 1, 0, PAPERS)], PAPERS)
    assert set(summary.captions) == set(summary.tables)
    assert min(map(len, summary.tables.values())) > 1


def test_only_the_families_name_a_model():
    library, names = ROOT / "scripts/tiebout", "|".join(MODELS)
    own = [library / "models" / family.name for family in FAMILIES]
    branches = re.compile(rf"""\.model (==|!=|in) [("]|["']({names})["'] in |isinstance\(spec""")
    others = [path for path in library.rglob("*.py") if not set(path.parents) & set(own)]
    assert [path.name for path in others if branches.search(path.read_text())] == []


def test_planning_imports_no_numerics():
    code = "import sys, tiebout.report.plan; [f.stages for f in tiebout.report.plan.FAMILIES]; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "tiebout.models.mwtp.stages" in loaded
    assert not {"numpy", "pandas", "scipy", "numba"} & set(loaded)


def test_python_gives_the_warnings_of_earlier_stages():
    tables = tiebout.simulate(20).tables
    tables["communities"] = tables["communities"].drop(columns="price")
    fit = tiebout.estimate(tables, {"model": "two_stage"}, amenities=["school", "smog"], bads=["smog"])
    assert any("Engel curve at the assumed eta" in text for text in fit.warnings)
