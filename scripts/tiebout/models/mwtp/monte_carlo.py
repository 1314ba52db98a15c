"""Bishop and Timmins's Monte Carlo study: their Tables 1, 2 and 3.

The paper says that gradients are drawn at random. Its numbers are those of evenly spaced, fixed gradients.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tiebout.models.common.monte_carlo import Caption, Summary
from tiebout.models.common.published import Published
from tiebout.models.mwtp.estimation.closed_form import Samples, maximum_likelihood, rosen
from tiebout.numerics.arrays import Array

OBSERVATIONS, PUBLISHED_REPETITIONS = 5000, 1000
INTERCEPT, SLOPE, SIGMA = 3.0, -0.3, 0.5
PRINT_ROUNDING, FAMILY_ERROR_RATE = 0.00005, 0.05
MOST_FAILED = 0.01  # with more failed fits than this, the rest are not a fair sample
KURTOSIS = "bishop_timmins_kurtosis"
# Markets, and the spread of the gradient's intercept and of its slope.
SLOPED = [(markets, spread, spread) for markets in (2, 5, 10, 50) for spread in (1, 2, 3)]
COMMON = [(2, 1, 0), (2, 2, 0), (2, 3, 0), *SLOPED]
TITLES = {
    1: "The likelihood, with a common intercept",
    2: "Rosen's second stage",
    3: "The likelihood, with an intercept for each market",
}


def positions(markets: int) -> Array:
    """Where each market's gradient lies in its range, from -1 to 1."""
    return 2 * np.arange(1, markets + 1)[:, None] / (markets + 1) - 1


def simulate(generator: np.random.Generator) -> Samples:
    """One data set for each row of Table 1, and then of Table 3."""
    parts = np.zeros((5, len(COMMON) + len(SLOPED), 50))
    for row, (markets, g1, g2) in enumerate([*COMMON, *SLOPED]):
        b1 = 2 + 0.3 * g1 * positions(markets)
        b2 = 0.7 + 0.15 * g2 * positions(markets)
        intercepts = INTERCEPT if row < len(COMMON) else generator.uniform(2, 4, (markets, 1))
        tastes = SIGMA * generator.standard_normal((markets, OBSERVATIONS // markets))
        z = (intercepts - b1 + tastes) / (b2 - SLOPE)  # where MWTP equals the implicit price
        parts[:, row, :markets] = b1[:, 0], b2[:, 0], np.full(markets, z.shape[1]), z.mean(axis=1), z.var(axis=1)
    return Samples(*parts)


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    """One repetition: a row with the estimated intercept, slope and sigma for each table and design."""
    samples = simulate(np.random.default_rng([seed, number]))
    common = len(COMMON)
    own_intercepts = np.arange(len(samples.b1))[:, None] >= common
    likelihood = maximum_likelihood(samples, own_intercepts)
    for table, designs, found in (
        (1, COMMON, likelihood),
        (2, COMMON, rosen(samples)),
        (3, SLOPED, likelihood[common:]),
    ):
        for (markets, g1, g2), values in zip(designs, found):
            row = {"table": table, "design": f"J={markets} g1={g1} g2={g2}"}
            yield row | dict(zip(("intercept", "slope", "sigma"), values))


def summarise(rows: pd.DataFrame, published: Published) -> Summary:
    """The three tables of means and standard deviations, each with a count of the published numbers matched.

    A tolerance is the Bonferroni z times both studies' combined simulation error, plus print rounding.
    That error comes from the published standard deviations and a stored kurtosis, so no estimator can widen it.
    """
    kurtosis = published.reference(KURTOSIS).set_index(["table", "design"])
    theirs = {table: published.numbers("bishop_timmins", f"Table {table}") for table in TITLES}
    z = -ndtri(FAMILY_ERROR_RATE / 2 / sum(numbers.size for numbers in theirs.values()))
    tables, captions = {}, {}
    for table, numbers in theirs.items():
        groups = rows[rows["table"] == table].groupby("design", sort=False)
        columns = {}
        for column in numbers:
            statistic, name = column.split("_")
            values = groups[name]
            variance = numbers[f"sd_{name}"] ** 2 * (1 / values.size() + 1 / PUBLISHED_REPETITIONS)
            if statistic == "sd":
                variance *= (kurtosis.loc[table, name] - 1) / 4
            found = values.mean() if statistic == "mean" else values.std()
            columns[column] = found.where(values.count() >= (1 - MOST_FAILED) * values.size())
            columns[f"{column}_tolerance"] = z * np.sqrt(variance) + PRINT_ROUNDING
        frame = pd.DataFrame(columns).loc[numbers.index]
        gaps = (frame[numbers.columns] - numbers).abs().to_numpy()
        matched = int((gaps <= frame.filter(like="_tolerance").to_numpy()).sum())
        failed = int(groups["slope"].apply(lambda values: values.isna().sum()).sum())
        note = (
            f"{groups.size().iloc[0]:,} repetitions of {OBSERVATIONS:,} buyers; {failed} fits had no optimum. The "
            f"truth is intercept {INTERCEPT:g}, slope {SLOPE:g} and sigma {SIGMA:g}. J is the count of markets; g1 and "
            "g2 scale the spread of the gradient's intercept and slope, which are evenly spaced."
        )
        finding = (
            f"{matched} of the {numbers.size} numbers in Bishop and Timmins's Table {table} are matched within "
            "simulation error."
        )
        tables[f"table_{table}"] = frame.reset_index(names="design")
        captions[f"table_{table}"] = Caption(TITLES[table], note, finding)
    return Summary(tables=tables, captions=captions)
