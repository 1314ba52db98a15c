"""From regions to distributions of preferences and of MWTP, weighted by households."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.models.horizontal.estimation.outer_bounds import mwtp_bounds_by_xi
from tiebout.models.horizontal.estimation.partition import KEPT_DRAWS, Partition, join_bins
from tiebout.models.horizontal.regions.cells import CELL_KEY
from tiebout.models.horizontal.results import Bins, Partitioned, SharedTastes, Shares
from tiebout.models.horizontal.settings import DualMarket, Horizontal
from tiebout.numerics.arrays import weighted_quantiles
from tiebout.tables.results import Incomes, Inputs
from tiebout.warnings import ResultWarning, diagnostic, warn

WIDTHS = np.array([0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.5, 1])  # of the identified interval, as shares of the cap
WORKERS_ONLY = ("theta", "phi", "value_of_time")
POOR_R_HAT = 1.2
LEVELS = np.linspace(0.005, 0.995, 100)


def explained_regions(regions: pd.DataFrame) -> pd.DataFrame:
    """The rows of `Bins.regions` whose choice some preferences explain. It is an error if they hold nobody."""
    explained = regions[regions["draws"].notna()]
    if not explained["households"].sum():
        raise ModelError("No household's choice can be explained. Raise the caps, or lower min_households.")
    return explained


def weighted_mean(table: pd.DataFrame, column: str | pd.Series) -> float:
    """The mean over households of a column of cells, given by name or as values. It is NaN if there are none."""
    values = table[column] if isinstance(column, str) else column
    return float(table["households"] @ values / table["households"].sum()) if table["households"].sum() else np.nan


def summarise(partition: Partition, bins: Bins) -> Partitioned:
    """Average the regions of all income bins over households, into bounds on MWTP and the other tables of the result.

    Households whose choice is excluded or unexplained are left out of every mean. See docs/methods/horizontal.md.
    """
    regions = bins.regions
    explained = explained_regions(regions)
    total = regions["households"].sum()
    unexplained = regions[regions["admissible"] & regions["draws"].isna() & (regions["households"] > 0)]
    places = unexplained.groupby(["community", "workplace"], as_index=False).agg(
        share=("households", "sum"), lowest_income=("income", "min")
    )
    places = places.assign(share=places["share"] / total).sort_values("share", ascending=False)
    caps = _cap_sensitivity(partition, explained, bins.caps)
    shares = Shares(
        excluded=regions["households"][~regions["admissible"]].sum() / total,
        unexplained=unexplained["households"].sum() / total,
        capped=weighted_mean(explained, explained.filter(regex="^capped_").max(axis=1)),
        poorly_mixed=weighted_mean(explained, explained["r_hat"] > POOR_R_HAT),
    )
    warnings = [*partition.tastes.warnings, *_warnings(shares, places), *_cap_warnings(caps)]
    bounds = _bounds(partition, explained)
    by_xi = mwtp_bounds_by_xi(partition, explained, bounds)
    outer = by_xi.groupby("amenity").agg(outer_lower=("lower", "min"), outer_upper=("upper", "max"))
    examples = None
    with diagnostic("The figure of regions", warnings):
        examples = _examples(partition, explained)
    return Partitioned(
        status=partition.tastes.status,
        estimates=partition.tastes.estimates,
        parameters=partition.tastes.parameters,
        preferences=_preferences(partition, explained),
        bounds=bounds.join(outer, on="amenity"),
        doubt=by_xi,
        widths=_widths(partition, explained),
        caps=caps,
        distributions=_distributions(partition, explained, bins.draws),
        unexplained=places,
        mixing=explained[[*CELL_KEY, "households", "draws", "effective_draws", "r_hat"]],
        examples=examples,
        shares=shares,
        warnings=warnings,
    )


def _cap_warnings(caps: pd.DataFrame) -> Iterator[ResultWarning]:
    """Warn if doubling the caps raises an upper bound by over a quarter, as a few capped households can."""
    upper = caps.pivot(index="amenity", columns="factor", values="upper")
    rise = (upper[2.0] / upper[1.0] - 1).loc[lambda rise: rise > 0.25]
    if len(rise):
        rises = listing(f"{share:.0%} for {amenity}" for amenity, share in rise.items())
        yield warn(
            "follows_caps",
            "mwtp",
            f"The upper bounds depend on the caps: doubling them adds {rises}.",
        )


def _warnings(shares: Shares, unexplained: pd.DataFrame) -> Iterator[ResultWarning]:
    if shares.excluded:
        yield warn(
            "excluded_households",
            "mwtp",
            f"Locations below min_households hold {shares.excluded:.2%} of households, who are left out.",
        )
    if shares.unexplained:
        text = (
            f"No preferences within the caps explain the choices of {shares.unexplained:.2%} of households, "
            f"who are left out of the means. They live in {listing(unexplained['community'].unique(), 5)}."
        )
        yield warn("unexplained_households", "mwtp", text)
    if shares.capped > 0.25:
        text = (
            f"A cap, and not the data, limits the preferences of {shares.capped:.0%} of households. See the "
            "sensitivity to the caps."
        )
        yield warn("capped", "mwtp", text)
    if shares.poorly_mixed > 0.05:
        text = (
            f"R-hat exceeds {POOR_R_HAT} for {shares.poorly_mixed:.0%} of households. Raise draws, or use scale=paper."
        )
        yield warn("poor_mixing", "mwtp", text)


def _preferences(partition: Partition, explained: pd.DataFrame) -> pd.DataFrame:
    """Each parameter's mean and standard deviation over households, within regions and between them."""
    rows = []
    for name in partition.parameters:
        part = explained[explained["workplace"] != ""] if name in WORKERS_ONLY else explained
        if len(part):
            mean = weighted_mean(part, name)
            variance = weighted_mean(part, part[f"variance_{name}"] + (part[name] - mean) ** 2)
            rows.append((name, mean, np.sqrt(variance)))
    return pd.DataFrame(rows, columns=["parameter", "mean", "sd"])


def _mean_mwtp(table: pd.DataFrame, name: str) -> dict[str, float]:
    return {
        "lower": weighted_mean(table, f"lower_{name}"),
        "uniform": weighted_mean(table, f"mwtp_{name}"),
        "upper": weighted_mean(table, f"upper_{name}"),
    }


def _bounds(partition: Partition, explained: pd.DataFrame) -> pd.DataFrame:
    """Mean MWTP for each good, given xi: its bounds, and its value if preferences are uniform in each region."""
    rows = []
    shares = explained["households"] / explained["households"].sum()
    for name, unit, cap in zip(partition.names, partition.tastes.per_unit, partition.landscape.caps):
        error = np.sqrt(shares**2 @ (explained[f"variance_mwtp_{name}"] / explained["effective_draws"]))
        change = "one standard deviation more" if name == "xi" else f"one unit {'more' if unit > 0 else 'less'}"
        row = {"amenity": name} | _mean_mwtp(explained, name) | {"change": change, "simulation_error": error}
        rows.append(row | {"cap": cap * abs(unit), "share_capped": weighted_mean(explained, f"capped_{name}")})
    return pd.DataFrame(rows)


def _widths(partition: Partition, explained: pd.DataFrame) -> pd.DataFrame:
    """The share of households by the width of their own interval of MWTP for each amenity."""
    rows = []
    for name, cap in zip(partition.names[:-1], partition.landscape.caps * partition.units):
        widths = (explained[f"upper_{name}"] - explained[f"lower_{name}"]).clip(0, cap)
        edges = WIDTHS * cap
        counts = np.histogram(widths, edges, weights=explained["households"])[0]
        rows += [(name, low, high, count / counts.sum()) for low, high, count in zip(edges, edges[1:], counts)]
    return pd.DataFrame(rows, columns=["amenity", "from", "to", "share"])


def _cap_sensitivity(partition: Partition, explained: pd.DataFrame, sample: pd.DataFrame) -> pd.DataFrame:
    """The sample's means, scaled so that at the caps in use they are the full means."""
    rows = []
    for name in partition.names[:-1]:
        found = {factor: pd.Series(_mean_mwtp(part.dropna(), name)) for factor, part in sample.groupby("factor")}
        scale = pd.Series(_mean_mwtp(explained, name)) / found[1.0]
        for factor, part in sample.groupby("factor"):
            missing = weighted_mean(part, part["draws"].isna())
            rows.append({"amenity": name, "factor": factor, **(found[factor] * scale), "share_unexplained": missing})
    return pd.DataFrame(rows)


def _distributions(partition: Partition, explained: pd.DataFrame, draws: pd.DataFrame) -> pd.DataFrame:
    """Quantiles of MWTP if everyone is at the lower bound, uniform in the region, or at the upper bound."""
    parts = []
    households = explained["households"].to_numpy()
    for name in partition.names[:-1]:
        quantiles = {
            part: weighted_quantiles(explained[f"{part}_{name}"].to_numpy(), households, LEVELS)
            for part in ("lower", "upper")
        }
        uniform = weighted_quantiles(draws[f"mwtp_{name}"].to_numpy(), np.repeat(households, KEPT_DRAWS), LEVELS)
        parts.append(pd.DataFrame({"amenity": name, "level": LEVELS, "uniform": uniform} | quantiles))
    return pd.concat(parts, ignore_index=True)


def _three_communities(partition: Partition, explained: pd.DataFrame) -> dict[str, dict]:
    """The cells of a cheap, a middling and an expensive community at the commonest income, by label."""
    commonest = explained.groupby("income")["households"].sum().idxmax()
    cells = explained[explained["income"] == commonest]
    prices = cells["community"].map(partition.tastes.goods.set_index("community")["price"]).to_numpy()
    ranks = np.unique((np.array([0.15, 0.5, 0.85]) * len(cells)).astype(int))
    return {cell["community"]: cell for cell in cells.iloc[np.argsort(prices)[ranks]].to_dict("records")}


def _two_workplaces(partition: Partition, workers: pd.DataFrame) -> dict[str, dict]:
    """The cells, by label, of like neighbours who work in two labour markets, and of one with no choice of job."""
    groups = workers.groupby(["community", "occupation", "income"])["households"]
    # The largest group, among those with two workplaces if there are any.
    largest = (groups.sum() + 1e12 * groups.size().clip(upper=2)).idxmax()
    pair = workers.loc[groups.get_group(largest).nlargest(2).index]
    with_job = {f"Working in\n{cell['workplace']}": cell for cell in pair.to_dict("records")}
    first = next(iter(with_job.values()))
    income = partition.choices.region(partition.landscape, first).income
    without_job = {f"{first['community']},\nno choice of job": first | {"workplace": "", "income": income}}
    return without_job | with_job


def _examples(partition: Partition, explained: pd.DataFrame) -> pd.DataFrame:
    """Draws to plot: three communities at one income, or one community's workers in two labour markets."""
    workers = explained[explained["workplace"] != ""]
    cells = _three_communities(partition, explained) if workers.empty else _two_workplaces(partition, workers)
    parts = []
    for label, cell in cells.items():
        region, chains = partition.draw(cell, 1000)
        if chains is not None:
            table = pd.DataFrame(partition.measured(region, chains).reshape(1000, -1), columns=partition.measures)
            parts.append(table.assign(label=label, income=region.income))
    return pd.concat(parts, ignore_index=True)


def partition_summary(
    inputs: Inputs, incomes: Incomes, tastes: SharedTastes, bins: list[Bins], spec: Horizontal | DualMarket, seed: int
) -> Partitioned:
    """Average the `bins` over households, into bounds on mean MWTP, in money a year, and its distribution."""
    return summarise(Partition(inputs, incomes, tastes, spec, seed), join_bins(bins))
