"""The stage that both models share: the goods, xi, the caps and rho."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebout.errors import listing
from tiebout.housing.area import Area
from tiebout.housing.demand import beta_through_centre
from tiebout.housing.prices import DEFAULT_NU
from tiebout.inference.estimates import Estimates
from tiebout.models.horizontal.estimation.goods import as_goods
from tiebout.models.horizontal.estimation.rho import search_rho
from tiebout.models.horizontal.estimation.xi import WIDENINGS, unobserved_good
from tiebout.models.horizontal.regions.cells import household_cells, income_cells
from tiebout.models.horizontal.regions.region import Region
from tiebout.models.horizontal.results import Landscape, SharedTastes
from tiebout.models.horizontal.settings import Tastes
from tiebout.numerics.arrays import Array, weighted_quantiles
from tiebout.preferences import Preferences
from tiebout.warnings import ResultWarning, warn

TYPICAL_SLOPE = 0.5  # where the bandwidth search starts, before rho is known
DEFAULT_CAP = 3.0  # times the rent that the richest households pay for one standard deviation of log price
ERRORS = "those of housing demand, clustered by community"
_SEARCH_COLUMNS = ["widening", "unexplained", "unexplained_at_top_income", "communities"]


def _unexplained(landscape: Landscape, communities: Iterable[int], incomes: Array) -> Iterator[int]:
    """Those of the communities that no household would choose at their entry in `incomes`."""
    return (j for j in communities if Region(landscape, j, incomes[j]).start(np.random.default_rng(j)) is None)


@dataclass
class CommonTastes:
    """The estimator of what all households share (docs/methods/horizontal.md).

    nu, eta and beta come from the area's housing demand, unless the settings fix them.
    """

    area: Area
    settings: Tastes
    bads: list[str]
    seed: int
    near: Preferences | None = None  # an earlier estimate, under slightly other assumptions

    def __post_init__(self) -> None:
        self.table = self.area.communities
        self.prices = self.area.prices.table["price"].to_numpy()
        self.observed, self.per_unit = as_goods(self.table, self.settings.amenities, self.bads, self.settings.shift)
        self.weights = np.ones(len(self.table)) if self.area.weights is None else self.area.weights
        self.cells = income_cells(self.area.inputs, self.area.incomes, self.settings.income_bins)
        self.values = {"nu": DEFAULT_NU} | self.area.demand.values | self.settings.fixed
        self.values.setdefault("beta", beta_through_centre(self.values))
        median = weighted_quantiles(self.cells["income"].to_numpy(), self.cells["households"].to_numpy(), 0.5)
        # rho is sought as a slope, -rho times this unit, whose size does not depend on nu or the currency.
        self.unit = float(median ** (1 - self.values["nu"]))
        self.near_slope = -self.near.rho * float(median) ** (1 - self.near.nu) if self.near else None

    def estimate(self) -> SharedTastes:
        """Estimate xi (Kuminoff's equations 20 and 21) and rho (his 23).

        xi's bandwidth must make every community someone's choice, which depends on rho, and rho depends on xi. So the
        two alternate until a new rho needs no wider bandwidth.
        """
        rho, status = self.values.get("rho", -TYPICAL_SLOPE / self.unit), "fixed"
        landscape, bandwidths = self._widen(rho, WIDENINGS)
        objective = None
        while "rho" not in self.values:
            objective = search_rho(landscape, self._counts(), self.unit, self.seed, self.near_slope)
            best = int(objective["objective"].argmin())
            rho = objective["rho"][best]
            status = "ok" if self.settings.subgroup else "weak"
            if best in (0, len(objective) - 1):
                status = "at_bound"
            used = bandwidths["widening"].iloc[-1]
            landscape, wider = self._widen(rho, tuple(step for step in WIDENINGS if step >= used))
            bandwidths = pd.concat([bandwidths[:-1], wider], ignore_index=True)
            if wider["widening"].iloc[-1] == used:
                break
        names = [*self.settings.amenities, "xi"]
        goods = pd.DataFrame(landscape.goods, columns=[f"good_{name}" for name in names])
        estimates = self._estimates(self.values | {"rho": rho}, status)
        return SharedTastes(
            status="ok" if status == "fixed" else status,
            estimates=estimates,
            parameters=Estimates.from_influence(estimates, self.area.demand.influence, ERRORS),
            landscape=landscape,
            names=names,
            # xi has no natural unit, so its MWTP is for one standard deviation.
            per_unit=np.append(self.per_unit, landscape.goods[:, -1].std()),
            goods=pd.concat([self.area.prices.table[["community", "price"]], goods], axis=1),
            bandwidths=bandwidths,
            objective=objective,
            warnings=self.area.money_warnings() + self._warnings(status, bandwidths.iloc[-1]),
        )

    def _landscape(self, rho: float, widening: float) -> Landscape:
        """The goods, prices and caps at this rho, with xi as given or estimated at this bandwidth."""
        settings = self.settings
        if settings.xi:
            xi = self.table[settings.xi].to_numpy(float)
        else:
            rank = self.area.prices.table["median_income"].rank().to_numpy()
            endogenous = settings.amenities.index(settings.endogenous) if settings.endogenous else None
            xi = unobserved_good(self.prices, self.observed, widening, endogenous, rank, self.weights)
        preferences = Preferences.of(self.values | {"rho": rho})
        goods = np.column_stack([self.observed, xi])
        return Landscape(preferences, goods, self.prices, self._caps(preferences, goods.std(axis=0)))

    def _caps(self, preferences: Preferences, deviations: Array) -> Array:
        """The greatest MWTP for a unit of each good. One with no cap gets the first cap, per standard deviation."""
        names = [*self.settings.amenities, "xi"]
        units = np.append(np.abs(self.per_unit), deviations[-1])
        given = {names.index(name): cap / units[names.index(name)] for name, cap in self.settings.caps.items()}
        if given:
            first = min(given)
            per_deviation = given[first] * deviations[first]
        else:
            rent = self.prices.max() * preferences.housing(self.prices.max(), self.cells["income"].max())
            per_deviation = DEFAULT_CAP * rent * np.log(self.prices).std()
        return np.array([given.get(n, per_deviation / deviation) for n, deviation in enumerate(deviations)])

    def _widen(self, rho: float, widenings: tuple[float, ...]) -> tuple[Landscape, pd.DataFrame]:
        """The landscape at the least bandwidth at which every community is someone's choice, and the search's table.

        If possible, each community is the choice of its richest households.
        """
        incomes = self.cells.groupby("community")["income"].agg(["min", "max"]).to_numpy()
        poorest, richest = incomes.T
        everywhere, rows = range(len(incomes)), []
        widenings = widenings[:1] if self.settings.xi else widenings
        if self.near:  # nobody reads an alternative's table, so one unexplained community rules out a bandwidth
            for widening in widenings:
                landscape = self._landscape(rho, widening)
                if next(_unexplained(landscape, everywhere, richest), None) is None:
                    return landscape, pd.DataFrame([(widening, 0, 0, "")], columns=_SEARCH_COLUMNS)
        for widening in widenings:
            landscape = self._landscape(rho, widening)
            # Caps bind harder on the rich, so a place that suits its richest suits them all.
            at_top_income = list(_unexplained(landscape, everywhere, richest))
            at_any_income = list(_unexplained(landscape, at_top_income, poorest))
            names = listing(self.table["community"][at_any_income])
            rows.append((widening, len(at_any_income), len(at_top_income), names))
            if not at_top_income:
                break
        table = pd.DataFrame(rows, columns=_SEARCH_COLUMNS)
        all_explained = table["unexplained_at_top_income"].iloc[-1] == 0
        chosen = len(table) - 1 if all_explained else int(table["unexplained"].argmin())
        return self._landscape(rho, table["widening"][chosen]), table[: chosen + 1]

    def _counts(self) -> pd.DataFrame:
        """The households that identify rho, as communities by incomes."""
        cells = self.cells
        if self.settings.subgroup:
            cells = household_cells(self.area.inputs)
            cells = cells[cells["occupation"] == self.settings.subgroup]
        counts = cells.pivot_table(index="community", columns="income", values="households", aggfunc="sum")
        return counts.reindex(self.table["community"]).fillna(0).mul(self.weights, axis=0)

    def _estimates(self, values: dict[str, float], status: str) -> pd.DataFrame:
        influence = self.area.demand.influence
        rows: list[tuple] = [("rho", values["rho"], np.nan, status)]
        for name in ("nu", "eta"):
            estimated = name in influence and name not in self.settings.fixed
            if estimated:
                rows.append((name, values[name], np.linalg.norm(influence[name]), "ok"))
            else:
                rows.append((name, values[name], np.nan, "fixed"))
        beta_status = "ok" if influence and "beta" not in self.settings.fixed else "fixed"
        rows.append(("beta", values["beta"], np.nan, beta_status))
        return pd.DataFrame(rows, columns=["parameter", "estimate", "std_error", "status"])

    def _warnings(self, status: str, bandwidth: pd.Series) -> list[ResultWarning]:
        warnings = []
        if status != "fixed" and not self.settings.subgroup:
            text = (
                "rho assumes that tastes are independent of income among all households, since no subgroup is declared."
            )
            warnings.append(warn("no_subgroup", "rho", text))
        if status == "at_bound":
            text = (
                "rho is at the end of its grid. Near zero, incomes are less sorted than the model allows; at the "
                "other end, more."
            )
            warnings.append(warn("at_bound", "rho", text))
        if bandwidth["unexplained"]:
            text = (
                "No preferences within the caps make these communities anyone's best choice: "
                f"{bandwidth['communities']}."
            )
            warnings.append(warn("unexplained_communities", "xi", text))
        if bandwidth["widening"] > 2:
            text = (
                f"xi needed {bandwidth['widening']:.1f} times the rule-of-thumb bandwidth, so it mostly follows price. "
                "It then explains choices that observed goods might, which biases their MWTP and rho."
            )
            warnings.append(warn("xi_follows_price", "xi", text))
        return warnings


def common_tastes(area: Area, settings: Tastes, bads: list[str], seed: int) -> SharedTastes:
    """The parameters, and the (J, N) goods: the amenities, each scaled to mean one, and then xi."""
    return CommonTastes(area, settings, bads, seed).estimate()
