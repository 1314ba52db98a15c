"""Every check on the scorecard can fail, and only a paper's own tables can earn a replication."""

import numpy as np
import pandas as pd
import pytest

from helpers import PAPERS
from tiebout.exhibits.pieces import Table
from tiebout.inference.optimiser import jacobian
from tiebout.models.common.published import Published
from tiebout.models.common.settings import Specification, Study
from tiebout.models.mwtp import monte_carlo
from tiebout.models.vertical.economy.population import Population
from tiebout.models.voting.simulate import towns
from tiebout.report.scorecard import Scorecard
from tiebout.warnings import warn

PUBLISHED = Published(PAPERS)
REPETITIONS = 300
ESTIMATES = ["intercept", "slope", "sigma"]


def simulated_rows():
    return pd.DataFrame(
        {"replicate": number} | row
        for number in range(REPETITIONS)
        for row in monte_carlo.replicate(number, 0, PUBLISHED)
    )


@pytest.fixture(scope="module")
def rows():
    return simulated_rows()


def monte_carlo_card(rows):
    tables = [Table(name, "", frame) for name, frame in monte_carlo.summarise(rows, PUBLISHED).tables.items()]
    return Scorecard(PUBLISHED, Study(name="mwtp_monte_carlo", simulated=True)).rows(tables)


def test_the_true_estimators_match_all_228_numbers(rows):
    assert list(monte_carlo_card(rows)["verdict"]) == ["pass"] * 228


@pytest.mark.parametrize(
    ("spoil", "fewest_failures"),
    [
        (lambda rows: rows.assign(**dict.fromkeys(ESTIMATES, 5000.0 * (rows["replicate"] == 0))), 228),
        (lambda rows: rows.assign(slope=-rows["slope"]), 42),
        (lambda rows: rows.assign(**{name: 1.01 * rows[name] for name in ESTIMATES}), 30),
        (lambda rows: rows.assign(slope=rows["slope"].where(rows["replicate"] % 2 == 0)), 84),
    ],
    ids=["one huge value among zeros", "a flipped sign", "a bias of 1%", "half of the fits fail"],
)
def test_a_wrong_estimator_fails_and_cannot_widen_the_tolerance(rows, spoil, fewest_failures):
    card = monte_carlo_card(spoil(rows))
    assert (card["verdict"] == "fail").sum() >= fewest_failures
    assert card["tolerance"].equals(monte_carlo_card(rows)["tolerance"])


def test_the_design_as_printed_fails(monkeypatch):
    generator = np.random.default_rng(0)
    monkeypatch.setattr(monte_carlo, "positions", lambda markets: generator.uniform(-1, 1, (markets, 1)))
    assert (monte_carlo_card(simulated_rows())["verdict"] == "fail").sum() > 50


def row_for(label, ours, error, status="ok", column="ers_4", table="estimates_voting", warnings=(), **study):
    frame = pd.DataFrame({"parameter": [label], column: ours, f"{column}_se": error, f"{column}_status": status})
    keys = {"name": "boston_1980", "simulated": True} | study
    card = Scorecard(PUBLISHED, Study(**keys), {} if study else {"phi_unscale": 1.0})
    rows = card.rows([Table(table, "", frame, warnings=list(warnings))])
    return rows[rows["quantity"] == f"{label} [{column}]"].iloc[0]


@pytest.mark.parametrize(
    ("label", "ours", "error", "status", "verdict", "reason"),
    [
        ("sigma_alpha", 0.37, 0.02, "ok", "pass", ""),
        ("sigma_alpha", 0.30, 0.02, "ok", "fail", ""),
        ("sigma_alpha", 0.37, 0.2, "ok", "none", "holds zero"),
        ("rho", 0.01, 0.05, "ok", "none", "holds zero"),
        ("sigma_alpha", 0.37, 0.02, "weak", "none", "status is weak"),
        ("sigma_alpha", 0.39, 0.02, "not_converged", "fail", "not_converged"),
        ("sigma_alpha", 0.39, np.nan, "ok", "fail", ""),
        ("phi2", -0.1, 0.4, "ok", "none", "which the paper rejects"),
    ],
)
def test_a_recovered_value_passes_only_in_a_band_that_says_something(label, ours, error, status, verdict, reason):
    row = row_for(label, ours, error, status)
    assert (row["kind"], row["verdict"]) == ("recovered", verdict)
    assert reason in row["note"]


def test_both_standard_errors_and_a_grave_warning_stand_beside_the_number():
    warnings = [warn("wrong_sign", "rho", "[ers_4] Ours."), warn("wrong_sign", "rho", "[ers_1] Another's.")]
    row = row_for("rho", -0.1, 0.01, warnings=warnings)
    assert (row["published_se"], row["our_se"]) == (0.06, 0.01)
    assert "Ours." in row["note"]
    assert "Another" not in row["note"]


def test_a_row_with_no_value_says_why():
    for name in ("boston_1980", "los_angeles_1990", "northern_california_2000", "bay_area_crime"):
        card = Scorecard(PUBLISHED, Study(name=name, simulated=True)).rows([])
        assert card["note"].str.contains("does not make this output|Supply the unit").all()
        assert "pass" not in set(card["verdict"])


@pytest.mark.parametrize(
    ("ours", "simulated", "kind", "verdict"),
    [(0.756, False, "replicated", "pass"), (0.76, False, "replicated", "fail"), (0.755, True, "compared", "none")],
)
def test_original_data_are_held_to_the_published_standard_error(ours, simulated, kind, verdict):
    study = {"name": "mine", "replicates": "epple_romer_sieg", "simulated": simulated}
    row = row_for("sigma_y", ours, 1.0, column="baseline", table="stage1", **study)
    assert (row["kind"], row["verdict"]) == (kind, verdict)


def test_real_counties_are_found_by_their_own_names():
    table = Table("sales_statistics", "", pd.DataFrame({"variable": ["sales"], "Orange": 21_560}))
    card = Scorecard(PUBLISHED, Study(name="mine", replicates="sieg_smith_banzhaf_walsh")).rows([table])
    assert list(card.loc[card["verdict"] == "pass", "quantity"]) == ["sales [Orange]"]


def test_epple_and_siegs_standard_errors_need_inexact_derivatives():
    """The evidence for the scorecard's note on their Table 1."""
    generator, table = np.random.default_rng(0), PUBLISHED.papers["epple_sieg"].exhibits[0]
    published, errors = table.numbers().iloc[:, 0], table.std_errors().iloc[2:5, 0].to_numpy()
    sizes = towns(PUBLISHED, 0.0, generator)[0]

    def quartiles(values):
        population = Population(*values)
        return population.log_quantiles(
            population.cutoffs(sizes / sizes.sum()), np.repeat(np.arange(92), 3), np.tile([0.25, 0.5, 0.75], 92)
        )

    def implied(slopes):
        return np.sqrt(published["objective"] / 271 * np.diag(np.linalg.inv(slopes.T @ slopes)))[2:]

    exact = jacobian(quartiles, published.to_numpy()[:5])
    assert implied(exact) == pytest.approx([3, 3.5, 0.5], rel=0.1)
    assert (implied(exact * generator.normal(1, 0.02, exact.shape)) < 3 * errors).all()


def test_what_a_replication_never_defined_needs_data_but_a_specification_that_failed_fails():
    table = Table("estimates_voting", "", pd.DataFrame({"parameter": ["rho"], "ers_1": -0.085}))
    specifications = {"ers_2": Specification()}
    card = Scorecard(PUBLISHED, Study(name="mine", replicates="epple_romer_sieg", specifications=specifications))
    rows = card.rows([table]).query("exhibit == 'Table 3'").set_index("quantity")
    assert list(rows.loc[[f"rho [ers_{k}]" for k in (1, 2, 3)], "verdict"]) == ["pass", "fail", "none"]
    assert rows.loc["rho [ers_3]", "kind"] == "needs_data"
    assert set(card.rows([]).query("exhibit != 'Table 3' and exhibit != 'Table 3, towns'")["kind"]) == {"needs_data"}


@pytest.mark.parametrize(("year", "verdict"), [(1967.0, "pass"), (1970.0, "fail")])
def test_a_mean_is_held_to_its_variables_spread(year, verdict):
    table = Table("houses_crime", "", pd.DataFrame({"variable": ["year_built"], "mean": year}))
    rows = Scorecard(PUBLISHED, Study(name="mine", replicates="bishop_timmins")).rows([table])
    assert rows.set_index("quantity").loc["year_built [mean]", "verdict"] == verdict


def test_public_data_never_pass_or_fail():
    for ours in (0.39, 39.0):
        row = row_for("sigma_alpha", ours, 0.01, name="boston_public", simulated=False)
        assert (row["kind"], row["verdict"]) == ("public_data", "none")
