"""One question's comparison, map and account of who gains, as the brief shows them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from tiebout.exhibits.maps import Atlas
from tiebout.exhibits.numbers import rounded
from tiebout.exhibits.page_map import PageMap, page_map
from tiebout.exhibits.wording import Wording
from tiebout.models.common.results import Valued
from tiebout.models.common.verdict import Judged
from tiebout.report.advice import advice
from tiebout.report.plots import bar_limits
from tiebout.report.results import Bar, Brief
from tiebout.report.sentences import half_span

FIFTHS = ("Poorest fifth", "Second fifth", "Middle fifth", "Fourth fifth", "Richest fifth")
GAINS = {"wtp_pe": "Before prices adjust", "wtp_ge": "After, if renting", "wtp_ge_owners": "After, if owning"}
MOST_TYPES = 8


def at_first_elasticity(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the first supply elasticity, if the table has that column."""
    elasticity = table.get("supply_elasticity")
    return table if elasticity is None else table[elasticity == elasticity.iloc[0]]


def assumed_gradient(value: Valued, opening: str) -> str:
    """The end of a sentence on a table by income, if that table follows from an assumption."""
    if value.income_elasticity is None:
        return ""
    return (
        f"{opening}gains are assumed to rise with income at an elasticity of {value.income_elasticity:.2f}, which "
        "these data do not test."
    )


@dataclass
class Briefs:
    """Writes the briefs of one study. `cases` are by scenario, and `places` is the communities table, by name."""

    cases: dict[str, Judged]
    wording: Wording
    atlas: Atlas | None
    places: pd.DataFrame

    def of(self, rows: pd.DataFrame, usable: list[str]) -> Brief:
        """`rows` are one policy's in comparison.csv, and `usable` names its usable scenarios, with the lead first."""
        steps = [self.wording.text(step) for step in advice(self.cases.get((usable or list(rows.index))[0]))]
        if not usable:
            return Brief([], {}, 0, "", None, "", [], steps)
        lead = self.cases[usable[0]]
        bars, ticks, zero = self._bars(rows, usable)
        note = (
            "Amounts a year, for a household that it reaches."
            if lead.reach and lead.reach.is_local
            else "Amounts a year."
        )
        if any(bar.point is not None for bar in bars):
            note += " Lines are 95% intervals, grey bands show robustness checks, and hollow dots are fragile."
        note += (
            " Dotted lines are bounds, which may run past the edge." if any(bar.point is None for bar in bars) else ""
        )
        if len(rows) > len(usable):
            note += f" Of the {len(rows)} methods, {len(rows) - len(usable)} gave no usable value."
        return Brief(
            bars, ticks, zero, note, self._map(lead), *self._who_gains([self.cases[name] for name in usable]), steps
        )

    def _bars(self, rows: pd.DataFrame, usable: list[str]) -> tuple[list[Bar], dict[str, float], float]:
        means = {name: mean for name in usable if (mean := self.cases[name].value.mean)}
        left, right = bar_limits(rows.loc[usable], all(mean.bounded for mean in means.values()))

        def at(*amounts: float) -> list[float]:
            shares = (np.array(amounts, float) - left) / ((right - left) or 1)
            return [] if np.isnan(shares).any() else (100 * shares.clip(0, 1)).round(1).tolist()

        bars = []
        for name, mean in means.items():
            row = rows.loc[name]
            wtp, lower, upper = row[["wtp", "lower", "upper"]]
            amount = "" if mean.bounded else self.wording.money(rounded(wtp, half_span(lower, upper)))
            point, others = (
                (None, []) if mean.bounded else (at(wtp)[0], at(*row[["sensitivity_low", "sensitivity_high"]]))
            )
            title = self.wording.titles[row["specification"]]
            bars.append(Bar(title, row["verdict"], amount, point, at(lower, upper), others))
        ticks = [tick for tick in MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(left, right) if left <= tick <= right]
        return bars, {self.wording.money(tick): at(tick)[0] for tick in ticks}, at(0)[0]

    def _by_place(self, case: Judged) -> pd.Series:
        assert case.value.mean and case.value.communities is not None
        table = at_first_elasticity(case.value.communities).set_index("community")
        return table["wtp_ge" if case.value.mean.after_vote else "wtp_pe"]

    def _map(self, lead: Judged) -> PageMap | None:
        """The differences between places in a precise zero are only noise, so its map is of the amenity."""
        if self.atlas is None or (
            lead.value.reached_places is not None and any(change.around for change in lead.scenario.changes())
        ):
            return None
        in_words: Callable[[float], str] = self.wording.roughly
        title, values = "What a household would pay a year, by where it lives", self._by_place(lead)
        if lead.value.mean and lead.value.mean.bounded:
            title += ", if tastes are spread evenly within the bounds"
        if lead.is_precise_zero:
            amenity = next(iter(lead.scenario.change))
            title, values = f"Today's level of {self.wording.with_unit(amenity)}", self.places.get(amenity, values[:0])
            in_words = "{:,.3g}".format
        return (
            page_map(self.atlas, title, values, in_words) if values.index.isin(self.atlas.places.index).any() else None
        )

    def _who_gains(self, cases: list[Judged]) -> tuple[str, list[list[str]]]:
        """From the lead or another answer with evidence as strong, whichever tells most kinds of household apart."""
        lead = cases[0]
        if lead.is_precise_zero:
            return "No group's gain can be told from zero.", []
        places = self._by_place(lead).replace([np.inf, -np.inf], np.nan).dropna()
        text, mean = "This method does not tell households apart.", lead.value.mean
        if lead.reach and np.isfinite(lead.reach.owners_share):
            text = "This method tells households apart only by their homes' values and their tenure."
        if mean and mean.lower < 0 < mean.upper:
            return "The gain cannot be told from zero, so no place or group can be said to gain most.", []
        places = places[places != 0]  # those that it reaches
        if places.nunique() > 1:
            # The amounts at the ends are the least reliable, so they are not the ones to quote.
            low, high = map(self.wording.roughly, places.quantile([0.25, 0.75]))
            text = f"It is worth most in {places.idxmax()} and least in {places.idxmin()}."
            if low != high:
                text += f" In half of the places it is worth {low} to {high}."
        as_strong = [case for case in cases if case.evidence == lead.evidence]
        typed = [case for case in as_strong if case.value.types is not None]
        source = next((case for case in (*typed, *as_strong) if case.value.incomes is not None), None)
        if source is None:
            return text, []
        value = source.value
        assert value.incomes is not None and value.mean
        table = at_first_elasticity(value.incomes if value.moving_incomes is None else value.moving_incomes)
        if "moving_cost" in table:
            table = table[table["moving_cost"] == table["moving_cost"].max()]
        table = table.set_axis([FIFTHS[int(fifth) - 1] for fifth in table["income_quintile"]])
        if value.types is not None:
            types = at_first_elasticity(value.types)[:MOST_TYPES]
            table = pd.concat([table, types.set_axis(types["type"].map(self.wording.name) + ": " + types["value"])])
        table = table.filter(list(GAINS)[value.mean.after_vote :]).dropna(axis=1, how="all")
        if "wtp_ge_owners" in table:
            text += " Rising rents cut into what renters gain, and falling rents add to it."
        text += assumed_gradient(value, " In the table, ")
        if source is not lead:
            text += f" The table is from {self.wording.quoted(source.scenario.valued_by)}."
        cells = [
            [str(label), *map(self.wording.roughly, row)] for label, row in zip(table.index, table.to_numpy(float))
        ]
        return text, [["A year, on average", *map(GAINS.__getitem__, table)], *cells]
