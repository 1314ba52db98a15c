"""What the stages that read the tables pass on."""

from dataclasses import dataclass, field

import pandas as pd

from tiebout.engine.results import NamedTables, Result


@dataclass(kw_only=True)
class Inputs(Result):
    """The clean tables, in an order that does not depend on the files'.

    `tables` are keyed as a study's `data`, with the columns in docs/own-data.md. `notes` say what was left out or
    adjusted. `top_codes` has each table's `top_code` setting, at or above which a value is only a bound.
    `income_spread` is the assumed spread of log income, if the incomes table holds means.
    `has_mistyped_columns` says that some column of text holds mostly numbers, which only the files can show.
    """

    tables: NamedTables
    notes: list[str] = field(default_factory=list)
    top_codes: dict[str, float | None] = field(default_factory=dict)
    income_spread: float | None = None
    has_mistyped_columns: bool = False

    def messages(self) -> list[str]:
        return [*super().messages(), *self.notes]

    @property
    def communities(self) -> pd.DataFrame:
        """The table with a row for each of the J communities: its name, households and amenities."""
        return self.tables["communities"]


@dataclass(kw_only=True)
class Incomes(Result):
    """Each community's distribution of annual income.

    Attributes
    ----------
    points : DataFrame
        Columns community, slot (0 for its lowest point), level and income. A share `level` has less than `income`.
    summary : DataFrame
        J rows of community, median_income and log_spread, which is the standard deviation of log income.
    nonwage : DataFrame or None
        Like `points`, for non-wage income, if the study gives it.
    """

    points: pd.DataFrame
    summary: pd.DataFrame
    nonwage: pd.DataFrame | None
