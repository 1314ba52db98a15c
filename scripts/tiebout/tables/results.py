"""What the stages that read the tables pass on."""

from dataclasses import dataclass

import pandas as pd

from tiebout.engine.results import NamedTables, Result


@dataclass(kw_only=True)
class Inputs(Result):
    """The clean tables, in an order that does not depend on the files'. `notes` say what was left out or adjusted."""

    tables: NamedTables
    notes: list[str]
    top_codes: dict[str, float | None]

    def messages(self) -> list[str]:
        return [*super().messages(), *self.notes]

    @property
    def communities(self) -> pd.DataFrame:
        return self.tables["communities"]


@dataclass(kw_only=True)
class Incomes(Result):
    """Points of each community's distribution of income, and of non-wage income where that is given."""

    points: pd.DataFrame
    summary: pd.DataFrame
    nonwage: pd.DataFrame | None
