"""Each rule of docs/verdicts.md, on made-up answers just inside and just outside its limit."""

import re

import numpy as np
import pandas as pd
import pytest

from helpers import ROOT
from tiebout.errors import ModelError
from tiebout.models.common.cross_check import CrossCheck, NeighbourCheck
from tiebout.models.common.results import MeanWtp, Valued
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity, Skip, as_specified
from tiebout.models.common.verdict import DesignSlope, Judged
from tiebout.report.advice import advice
from tiebout.warnings import warn


def judged(mean=(100, 80, 120), others=(90, 110), *, only=None, tests=True, bounded=False, **keys):
    """`others` are means under robustness checks, or the errors that stopped them."""
    check = Alternative("the controls", "other", 0.0, "Settle it.", tests_omission=tests)
    checks = [check.failed(item) if isinstance(item, Exception) else check.holding(item) for item in others or ()]
    sensitivity = Sensitivity.of_means([as_specified(mean[0] if mean else 0), *checks]) if others else None
    context = {"check": CrossCheck()} | {key: keys.pop(key) for key in ("check", "evidence", "designs") if key in keys}
    value = Valued(**{"status": "at_bound", "mean": mean and MeanWtp(*mean, 1000, bounded), "top_share": 0.2} | keys)
    scenario = Scenario(specification="s", change={"smog": {"scale": 0.8, "only": only}})
    return Judged(value, scenario, ["school", "crime", "smog"], sensitivity, **context)


def neighbours(p_value=0.5, ratio=1.1, ratio_error=0.1):
    return {"check": CrossCheck(neighbours=NeighbourCheck(50, 0.3, p_value, ratio, ratio_error, {}, {}))}


def paying(wtp):
    incomes = pd.DataFrame({"community": ["A", "B"], "income": [1000, 200]})
    return {"communities": incomes[["community"]].assign(wtp_pe=wtp), "check": CrossCheck(incomes=incomes)}


def beside_design(slope, error):
    check = CrossCheck(slopes={"smog": (-0.03, 0.002)})
    return {"check": check, "designs": (DesignSlope("borders", "smog", slope, error),)}


def warned(code, subject="wtp"):
    return {"warnings": [warn(code, subject, "It is so. Mend it.")]}


def benchmark(wtp):
    return {"check": CrossCheck(benchmark=wtp)}


DESIGN = {"evidence": "design", "design_checks": ["false borders"]}
ZERO = DESIGN | {"mean": (5, -200, 210), "others": (6,), "greatest_change": 0.0199}

# The rule, the verdict that it gives, words from its reason, a case that breaks it, and the nearest that does not.
RULES = [
    ("not_converged", "unusable", "converge", {"mean": None}, {}),
    ("grave_warning", "unusable", "It is so.", warned("rent_share"), warned("doubtful_estimates")),
    ("grave_warning", "unusable", "sign", warned("wrong_sign", "gamma_smog"), warned("wrong_sign", "gamma_crime")),
    ("no_mean", "unusable", "no mean", {"mean": (-np.inf, np.nan, np.nan)}, {"mean": (-1e9, -2e9, 0)}),
    ("unbounded", "unusable", "weak", DESIGN | {"mean": (100, -np.inf, 120)}, {"mean": (100, -np.inf, 120)}),
    ("uninformative", "unusable", "no useful size", {"mean": (100, 80, 601)}, {"mean": (100, 80, 599)}),
    (
        "uninformative",
        "unusable",
        "no useful size",
        {"mean": (100, -401, 120)},
        {"mean": (100, -401, 120), "bounded": True},
    ),
    ("uninformative", "unusable", "no useful size", ZERO | {"greatest_change": 0.0201}, ZERO),
    ("most_of_income", "unusable", "of B give up 51%", paying(102), paying(99)),
    ("concentrated", "unusable", "61%", {"top_share": 0.61}, {"top_share": 1.0, "only": "A"}),
    ("concentrated", "fragile", "59%", {"top_share": 0.59}, {"top_share": 0.49}),
    ("concentrated", "fragile", "51%", {"top_share": 0.51}, {"top_share": None}),
    (
        "odd_data",
        "fragile",
        "need checking: It is so.",
        {"check": CrossCheck(**warned("odd_values"))},
        {"check": CrossCheck(**warned("follows_income"))},
    ),
    ("contradicted", "fragile", "near zero", beside_design(-0.001, 0.002), beside_design(-0.001, 0.015)),
    ("contradicted", "fragile", "43% smaller", beside_design(-0.017, 0.001), beside_design(-0.019, 0.001)),
    ("contradicted", "fragile", "design", beside_design(-0.01, 0.002), beside_design(-0.01, 0.002) | DESIGN),
    ("could_be_zero", "fragile", "from zero", {"mean": (100, -1, 120)}, {"mean": (100, 1, 120)}),
    ("could_be_zero", "fragile", "from zero", ZERO | {"mean": (50, -200, 215), "greatest_change": 0.0201}, ZERO),
    ("failed_check", "fragile", "fails a check", warned("earlier_trends") | {"mean": (100, -1, 120)}, {}),
    ("far_from_benchmark", "fragile", "gives 100, where", benchmark(49), benchmark(51)),
    ("far_from_benchmark", "fragile", "controls gives 201", benchmark(201), benchmark(199)),
    ("far_from_benchmark", "fragile", "benchmark", benchmark(-100), benchmark(-100) | DESIGN),
    (
        "far_from_benchmark",
        "fragile",
        "nearer bound is 120",
        benchmark(241) | {"bounded": True},
        benchmark(239) | {"bounded": True},
    ),
    ("neighbours", "fragile", "41% smaller", neighbours(ratio=0.59), neighbours(ratio=0.61)),
    ("neighbours", "fragile", "80% smaller", neighbours(0.5, 0.2, 0.4), neighbours(0.5, 0.2, 0.42)),
    ("moran", "fragile", "Moran's I is 0.30", neighbours(0.009), neighbours(0.011)),
    ("moran", "fragile", "Moran", neighbours(0.009), neighbours(0.009) | DESIGN),
    ("depends", "fragile", "controls: one alternative makes it 41% smaller", {"others": (90, 59)}, {"others": (61,)}),
    ("depends", "fragile", "41% larger", {"others": (141, 90)}, {"others": (139,)}),
    ("depends", "fragile", "gives 295", ZERO | {"others": (295,)}, ZERO | {"others": (293,)}),
    ("no_interval", "fragile", "could not be computed", {"mean": (100, np.nan, 120)}, {}),
    ("imprecise", "fragile", "imprecise", {"mean": (100, 80, 151)}, {"mean": (100, 80, 149)}),
    ("imprecise", "fragile", "imprecise", {"mean": (100, 49, 120)}, {"mean": (100, 51, 120)}),
    ("wide_bounds", "fragile", "wide bounds", {"mean": (100, 49, 120), "bounded": True}, {"bounded": True}),
    ("warning", "fragile", "rejects", warned("hansen_rejects"), warned("doubtful_estimates")),
    ("warning", "fragile", "Another amenity", warned("wrong_sign", "gamma_crime"), {}),
    ("not_tried", "fragile", "No robustness check", {"others": None}, {}),
    ("check_failed", "fragile", "estimated", {"others": (90, ModelError("No."))}, {"others": (90, Skip("it is so"))}),
    ("check_failed", "fragile", "estimated", {"others": (90, np.inf)}, {}),
    ("omission_untested", "fragile", "Nothing was tried", {"tests": False}, {"tests": False} | neighbours()),
    ("omission_untested", "fragile", "Nothing was tried", DESIGN | {"design_checks": []}, DESIGN | {"tests": False}),
    ("omission_untested", "fragile", "Nothing was tried", {"tests": False}, {"tests": False, "evidence": "given"}),
]


def broken_rules(case):
    return [reason.rule for reason in case.unusable_because()] or [reason.rule for reason in case.fragile_because()]


@pytest.mark.parametrize(("rule", "verdict", "words", "breaks", "keeps"), RULES, ids=[row[0] for row in RULES])
def test_a_rule_holds_beyond_its_limit_and_not_within_it(rule, verdict, words, breaks, keeps):
    case = judged(**breaks)
    assert (broken_rules(case)[0], case.verdict().verdict) == (rule, verdict)
    assert words in case.verdict().reason
    assert rule not in broken_rules(judged(**keeps))


def test_every_rule_is_tested_and_documented():
    rules = set(re.findall(r'Reason\(\s*"(\w+)"', (ROOT / "scripts/tiebout/models/common/verdict.py").read_text()))
    assert rules == {row[0] for row in RULES}
    assert rules <= set(re.findall(r"`(\w+)`", (ROOT / "docs/verdicts.md").read_text()))


@pytest.mark.parametrize(
    ("case", "ending"),
    [
        ({}, "no omitted amenity showed in a trial of the controls."),
        ({"tests": False} | neighbours(), "in a comparison of neighbours."),
        ({"others": (90, Skip("it is so"))}, "(other) could not be tried, since it is so."),
        ({"evidence": "given"}, "on trust."),
        (DESIGN, "passes the checks of false borders."),
        (ZERO, "passes the checks of false borders."),
    ],
)
def test_a_stable_answer_says_what_it_passed(case, ending):
    verdict, reason = judged(**case).verdict()
    assert verdict == "stable"
    assert reason.endswith(ending)


def test_the_checks_are_shifted_to_the_main_answer():
    checks = [as_specified(50.0), Alternative("the caps", "other", 85.0)]
    case = judged()._replace(others=Sensitivity.of_means(checks))
    assert list(case.alternatives()["wtp"]) == [135]


def test_advice_follows_the_rules_that_are_broken():
    assert "Settle it." in advice(judged(others=(50,)))
    assert "Settle it." not in advice(judged())
    assert "Turn the sensitivity on." in advice(judged(others=None))
