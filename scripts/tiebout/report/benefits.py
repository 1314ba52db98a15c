"""A policy's total benefit, its present value and its effect on prices (docs/methods/benefits.md)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tiebout.exhibits.numbers import rounded
from tiebout.exhibits.pieces import Plot, Table
from tiebout.exhibits.style import panels, plain_numbers
from tiebout.exhibits.wording import Wording
from tiebout.housing.user_cost import rent_per_value
from tiebout.models.common.reach import Reach
from tiebout.models.common.settings import Study
from tiebout.models.common.verdict import STABLE, Judged
from tiebout.report.sentences import half_span, quotable

COLUMNS = [
    *("scenario", "specification", "year", "households", "wtp", "total", "total_lower", "total_upper"),
    *("present_value", "present_value_lower", "present_value_upper", "price_change", "capital_value"),
    *("price_change_lower", "price_change_upper", "capital_value_lower", "capital_value_upper"),
    *("total_low", "total_high", "owners_total", "renters_total", "verdict"),
]
MOST_COLUMNS = 4


def _multiples(reach: Reach, annuity: float) -> dict[str, float]:
    """Each amount as a multiple of the mean WTP of those who are reached, whose interval it shares."""
    count, per_wtp = reach.households, 1 / reach.wtp if reach.wtp else 0.0
    return {
        "wtp": 1.0,
        "total": count,
        "owners_total": count * reach.owners_share,
        "renters_total": count * (1 - reach.owners_share),
        "present_value": count * annuity,
        "price_change": reach.price_change * per_wtp,
        "capital_value": count * reach.capital * per_wtp,
    }


def _year(study: Study, reach: Reach) -> float:
    return reach.year if np.isfinite(reach.year) else study.money.year or np.nan


def benefits_table(study: Study, cases: dict[str, Judged]) -> pd.DataFrame:
    """The rows of benefits.csv."""
    rows = []
    for name, case in cases.items():
        reach = case.reach
        if reach is None:
            continue
        row = {
            "scenario": study.policy_name(name),
            "specification": case.scenario.valued_by,
            "verdict": case.verdict().verdict,
        }
        amounts = {"year": _year(study, reach), "households": reach.households}
        for column, multiple in _multiples(reach, study.money.annuity).items():
            lower, upper = np.sort([multiple * reach.lower, multiple * reach.upper]) if multiple else (0, 0)
            amounts |= {column: multiple * reach.wtp, f"{column}_lower": lower, f"{column}_upper": upper}
        _, low, high = quotable(case, with_checks=True)
        rows.append(row | amounts | {"total_low": reach.households * low, "total_high": reach.households * high})
    return pd.DataFrame(rows).reindex(columns=COLUMNS).astype({"year": "Int64"})


@dataclass(frozen=True)
class Benefit:
    """One policy's usable `cases` by scenario, with the one that leads first."""

    study: Study
    cases: dict[str, Judged]
    wording: Wording

    @property
    def _reaches(self) -> list[tuple[Judged, Reach]]:
        return [(case, reach) for case in self.cases.values() if (reach := case.reach)][:MOST_COLUMNS]

    def cells(self) -> list[list[str]]:
        """A table of text with its header first, and a column for each specification. A fragile one has only ranges."""
        if not self._reaches:
            return []
        money = self.study.money
        labels = {
            "households": "Households reached",
            "wtp": "Each of them, a year",
            "total": "In all, a year",
            "owners_total": "of which owners",
            "renters_total": "of which renters",
            "present_value": f"Present value over {money.horizon} years",
            "price_change": "Change in their homes' prices",
            "capital_value": "That change, in money",
        }
        columns = [dict(self._column(case, reach)) for case, reach in self._reaches]
        titles = [self.wording.titles[case.scenario.valued_by] for case, _ in self._reaches]
        rows = [[label, *(column.get(key, "") for column in columns)] for key, label in labels.items()]
        return [["", *titles], *(row for row in (*self._given_slopes(), *rows) if any(row[1:]))]

    def _given_slopes(self) -> Iterator[list[str]]:
        """A row for each changed amenity, with any slope that the study file gives for it."""
        specs = [self.study.specifications[case.scenario.valued_by] for case, _ in self._reaches]
        given = [anchor if isinstance(anchor := getattr(spec, "anchor", None), dict) else {} for spec in specs]
        for name in self._reaches[0][0].scenario.change:
            slopes = [anchor.get(name) for anchor in given]
            cells = [f"{item.slope:g}, standard error {item.std_error:g}" if item else "" for item in slopes]
            yield [f"Given slope of log price in {self.wording.name(name)}", *cells]

    def _column(self, case: Judged, reach: Reach) -> Iterator[tuple[str, str]]:
        (centre, low, high), has_point = quotable(case), _has_point(case)
        if np.isfinite(reach.households):
            yield "households", f"{reach.households:,.0f}"
        for key, multiple in _multiples(reach, self.study.money.annuity).items():
            if multiple == 0 and key.endswith("s_total"):
                yield key, "none"
            elif np.isfinite(multiple) and multiple:
                ends = sorted([multiple * low, multiple * high])
                shown: Callable[[float], str] = _percent if key == "price_change" else self.wording.money
                point, least, most = (shown(rounded(amount, half_span(*ends))) for amount in (multiple * centre, *ends))
                yield key, f"{point} ({least} to {most})" if has_point else f"{least} to {most}"

    def note(self) -> str:
        """What the table's amounts rest on, by the specification that leads."""
        return " ".join([*self._legend(), *self._cautions()]) if self._reaches else ""

    def _legend(self) -> Iterator[str]:
        reach, study = self._reaches[0][1], self.study
        year = _year(study, reach)
        prices = (
            f"in the prices of {year:.0f}"
            if np.isfinite(year)
            else "in the data's own prices, whose year the study does not state"
        )
        rate = rent_per_value(pd.DataFrame(index=[0]), study.user_cost)[0]
        yield (
            f"Amounts are {prices}. A year's rent is {_percent(rate)} of a home's value, and later years are "
            f"discounted at {_percent(study.money.discount_rate)}."
        )
        if any(_has_point(case) for case, _ in self._reaches):
            yield "Parentheses hold 95% intervals."
        if any(case.verdict().verdict != STABLE for case, _ in self._reaches):
            yield "A fragile answer is a range, over its interval and every robustness check."

    def _cautions(self) -> Iterator[str]:
        reach = self._reaches[0][1]
        yield from reach.notes
        yield "The change in prices is the same benefit seen another way, so do not add the two."
        if reach.prices_adjust:
            yield "It is the model's, once households have moved, and its range is in proportion to the total's."
        else:
            yield "It differs from the present value, which has its own discount rate and horizon."
        yield "A renter's gain may pass to the landlord as higher rent."
        if not np.isfinite(reach.households):
            yield "For a total, add a table of dwellings, or the communities' households."

    def exhibits(self, policy: str) -> Iterator[Table | Plot]:
        if not self._reaches:
            return
        header, *rows = self.cells()
        shown = pd.DataFrame(rows, columns=header)
        yield Table(
            f"benefit_{policy}",
            "The benefit",
            benefits_table(self.study, self.cases),
            " ".join(self._legend()),
            shown,
            reading=" ".join(self._cautions()),
            in_word=True,
        )
        places = self._reaches[0][0].value.reached_places
        if places is not None:
            draw = partial(reach_figure, places, f"Willingness to pay, {self.wording.a_year}")
            note = "A dot's area follows its households. Grey ones are not reached."
            if len(self._reaches) > 1:
                note += f" The amounts are from {self.wording.quoted(self._reaches[0][0].scenario.valued_by)}."
            yield Plot(f"map_benefit_{policy}", "Whom it reaches", draw, note)


def _has_point(case: Judged) -> bool:
    """Whether its amounts are shown as estimates with intervals, and not as ranges."""
    assert case.value.mean
    return case.verdict().verdict == STABLE and not case.value.mean.bounded and not case.is_precise_zero


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%".replace("-", "\N{MINUS SIGN}")


def reach_figure(places: pd.DataFrame, label: str) -> Figure:
    figure, (axes,) = panels(height=4.2)
    is_reached = places["reached"] > 0
    sizes = places["households"] / places["households"].mean() * min(30, 12_000 / len(places))
    axes.scatter(
        *places.loc[~is_reached, ["longitude", "latitude"]].to_numpy().T, sizes[~is_reached], "#d0d0d0", linewidths=0
    )
    inside = places[is_reached]
    dots = axes.scatter(inside["longitude"], inside["latitude"], sizes[is_reached], inside["wtp"], linewidths=0)
    plain_numbers(figure.colorbar(dots, label=label).ax.yaxis)
    axes.set(
        aspect=1 / np.cos(np.radians(inside["latitude"].mean())),
        xlabel="Longitude, degrees",
        ylabel="Latitude, degrees",
    )
    axes.grid(False)
    axes.locator_params(nbins=4)
    axes.ticklabel_format(useOffset=False)
    return figure
