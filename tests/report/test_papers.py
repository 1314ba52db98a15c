"""A paper's folder, without running any study."""

import math
from importlib import import_module
from typing import get_args

import pandas as pd
import pytest

from helpers import PAPERS, ROOT
from tiebout.exhibits.pieces import Table
from tiebout.models.common.published import Published
from tiebout.models.common.results import Estimated
from tiebout.models.common.settings import PaperName, Study
from tiebout.report.papers.findings import Measured, outcome, resting_on
from tiebout.report.papers.layout import Claim, Reading
from tiebout.report.papers.sheet import Sheet
from tiebout.report.papers.sources import STAND_IN, Source
from tiebout.report.scorecard import Scorecard
from tiebout.warnings import warn

PUBLISHED = Published(PAPERS)
READINGS = {paper: Reading.read(ROOT / "resources/papers" / f"{paper}.yaml") for paper in get_args(PaperName)}
# These are in the scorecard alone. The paper prints the intercepts as dummies, and g1 in a footnote.
NOT_LAID_OUT = ("intercept_", "g1 [vertical]")


def sheet(paper, name, sources=(), public_was_run=True):
    layout = next(item for item in READINGS[paper].exhibits if item.name == name)
    return Sheet(layout, PUBLISHED.papers[paper], PUBLISHED.digits(paper), list(sources), public_was_run)


@pytest.mark.parametrize("paper", READINGS)
def test_every_published_number_has_a_place_in_its_papers_folder(paper):
    layouts, digits = READINGS[paper].exhibits, PUBLISHED.digits(paper)
    for exhibit in PUBLISHED.papers[paper].exhibits:
        if not exhibit.stand_in_only:
            (layout,) = [item for item in layouts if item.draws_on(exhibit.exhibit)]
            names = {place.name for place in sheet(paper, layout.name).places()}
            names |= {name.replace(*layout.beneath) for name in names if layout.beneath}
            printed = {name for (own, name), (text, _) in digits.items() if own == exhibit.exhibit and text}
            assert {name for name in printed - names if not name.startswith(NOT_LAID_OUT)} == set()


@pytest.mark.parametrize("paper", READINGS)
def test_each_finding_has_a_statistic_and_holds_for_the_papers_own_number(paper):
    claims, measures = READINGS[paper].findings, import_module(f"tiebout.report.papers.measures.{paper}")
    assert 4 <= len(claims) <= 6
    for claim in claims:
        assert callable(getattr(measures, claim.measure))
        assert claim.published is None or outcome(claim, Measured(*[claim.published] * 3)) == "holds"


@pytest.mark.parametrize(
    ("lower", "upper", "limits", "result"),
    [
        (0.1, 0.9, {"above": 0, "below": 1}, "holds"),
        (-0.1, 0.9, {"above": 0, "below": 1}, "undecided"),
        (1.1, 1.9, {"above": 0, "below": 1}, "fails"),
        (-math.inf, -0.1, {"below": 0}, "holds"),
        (-math.inf, -0.1, {"above": 0}, "fails"),
        (math.nan, math.nan, {"below": 0}, "undecided"),
    ],
)
def test_the_whole_interval_decides_a_finding(lower, upper, limits, result):
    assert outcome(Claim(finding="", statistic="", measure="", **limits), Measured(0.5, lower, upper)) == result


def test_a_wrong_sign_decides_its_own_finding_and_no_other():
    fit = Estimated(status="ok", estimates=pd.DataFrame(), warnings=[warn("wrong_sign", "gamma", "")])
    claim, found = Claim(finding="", statistic="", measure="", below=0), Measured(2, 1, 3)
    assert [outcome(claim, resting_on(fit, found, name)) for name in ("gamma", "phi2")] == ["fails", "undecided"]


def test_a_table_has_the_papers_symbols_digits_and_units_and_marks_what_was_not_run():
    frame = pd.DataFrame({"parameter": ["phi1"], "ers_4": 8000.0, "ers_4_se": 1000.0, "ers_4_status": "weak"})
    card = Scorecard(PUBLISHED, Study(name="boston_1980", simulated=True), {"phi_unscale": 2.0})
    exhibit = next(item for _, item in card.exhibits() if item.output.endswith("estimates_voting.csv"))
    source = Source(STAND_IN, "Stand-in", card, [(exhibit, Table("estimates_voting", "", frame))])
    table = sheet("epple_romer_sieg", "Table 3", [source], public_was_run=False)
    rows = table.grid().rows
    first = next(number for number, row in enumerate(rows) if row[0].startswith("\u03c6_{1}"))
    assert [row[5] for row in rows[first : first + 4]] == ["1.72", "(0.98)", "1.60\N{DAGGER}", "(0.20)"]
    assert rows[-1] == ["Public data: not run"]
    cell = table.data().dropna(subset="stand_in").iloc[0]
    assert list(cell[["published", "stand_in", "stand_in_data", "public_data_status"]]) == [
        1.72,
        1.6,
        "simulated",
        "not_run",
    ]
