"""Turn tables of parts and points into the tables of communities that the models read."""

from dataclasses import dataclass

import pandas as pd

from tiebout.caveats import Notes
from tiebout.errors import InputError, listing
from tiebout.tables.columns import Tables, at, missing_problems, number_problems, unknown_name_problems
from tiebout.tables.geography.boundaries import located
from tiebout.tables.geography.columns import (
    PLACE_AND_WEIGHT,
    from_parts,
    from_points,
    medians_among,
    require_same_blanks,
    require_values,
)
from tiebout.tables.geography.keys import with_codes_of
from tiebout.tables.geography.placement import in_pieces, place_parts, placed_only, require_parts
from tiebout.tables.geography.pooling import pooled, weighted_by_share
from tiebout.tables.geography.sales import in_main_community, valued_pieces, values_as_housing, values_as_sales
from tiebout.tables.joins import covered, respelled
from tiebout.tables.reading.codes import bounds_column
from tiebout.tables.reading.layout import name_key
from tiebout.tables.settings import POINTS, TableSettings

MAY_BE_BY_PART = ("incomes", "nonwage_incomes", "housing", "sales")
# Columns that communities take from their parts, even if the study does not name them.
_MODEL_COLUMNS = ("group", "price", "tax_rate", "spending")
_OF_PARTS = {"households", "value", "owners", bounds_column("value"), *_MODEL_COLUMNS}
_NOT_AVERAGED = {"part", "community", "weight", "owners", bounds_column("value")}


def wanted_columns(settings: TableSettings, table: str) -> set[str]:
    """The columns to take from a table of parts or points: the standard ones, and any that the study names."""
    wanted = {*settings.columns, *PLACE_AND_WEIGHT}
    for source in settings.data.files()[table]:
        wanted.update(source.columns, source.derive, getattr(source, "counts", ()))
    return wanted | _OF_PARTS if table == "parts" else wanted


@dataclass
class Builder:
    """Rewrites a study's `tables` in place, so that every row belongs to a community.

    It adds the tables placements and shapes, and removes the parts, points, crosswalk and boundaries.
    """

    settings: TableSettings
    tables: Tables
    notes: Notes

    def build(self) -> None:
        """Place and pool the parts, locate the sales, average the points, and keep the polygons for maps."""
        tables = self.tables
        if self.settings.data.parts:
            min_parts = max(source.min_parts for source in self.settings.data.parts)
            tables["placements"] = place_parts(tables, min_parts, self.notes)
            self._add_columns_of_parts()
            for name in MAY_BE_BY_PART:
                columns = tables.get(name, ())
                if "community" in columns:
                    self._require_some_community(tables[name])
                elif "part" in columns:
                    tables[name] = self._pooled(name)
            if "value" in tables["parts"] and "sales" not in tables:
                self._add_values_as_housing_and_sales()
        if "sales" in tables and "community" not in tables["sales"] and "boundaries" in tables:
            tables["sales"] = self._placed_points(tables["sales"])
        for name in [name for name in tables if name.startswith(POINTS)]:
            self._add_means_of_points(name)
        if "boundaries" in tables and "communities" in tables:
            self._add_shapes()
        for name in ("parts", "crosswalk", "boundaries"):
            tables.pop(name, None)

    def _add_columns_of_parts(self) -> None:
        """Add the parts' sums and means to the communities table, or make that table of them."""
        tables = self.tables
        parts, placements = tables["parts"], tables["placements"]
        built = self._aggregated_parts()
        if self.settings.data.communities:
            if self.settings.data.communities[0].drop_unmatched:
                tables["communities"] = covered(tables["communities"], placed_only(placements), self.notes)
            require_parts(tables["communities"], placements)
            self._add_to_communities(built, at(parts))
        else:
            communities = built.assign(community=built.index).rename_axis(None)
            left_out = set(placements["community"].dropna().unique()) - set(built.index)
            communities.attrs = {"file": f"{at(parts)} (by community)", "before_filters": set(map(name_key, left_out))}
            tables["communities"] = communities

    def _aggregated_parts(self) -> pd.DataFrame:
        """The parts' sums and means by community, with a value in every column that a model needs."""
        parts = self.tables["parts"]
        counts = [name for source in self.settings.data.parts or () for name in source.counts]
        problems = list(missing_problems(parts, *counts))
        if problems:
            raise InputError(*problems)
        medians = medians_among(parts, set(self.settings.columns) - set(self.settings.of_sales))
        if medians:
            raise InputError(
                f"{at(parts)}: '{medians[0]}' looks like a median, and those are never averaged. To average it all the "
                f"same, rename it with columns: {{typical: {medians[0]}}}, and use that name in the study."
            )
        if "price" in parts:
            self.notes.append(
                f"{at(parts)}: the mean of 'price' is taken as each community's price of a unit of housing."
            )
        pieces = in_pieces(parts.drop(columns="community", errors="ignore"), self.tables["placements"])
        require_same_blanks(pieces, self.settings.new_levels)
        built = from_parts(pieces, wanted_columns(self.settings, "parts") - _NOT_AVERAGED, counts, self.notes)
        require_values(built, [*self.settings.columns, *_MODEL_COLUMNS], at(parts), "part", self._defining_table())
        return built

    def _defining_table(self) -> str:
        """The table that says which communities there are."""
        candidates = ("communities", "crosswalk", "boundaries", "parts")
        return next(name for name in candidates if getattr(self.settings.data, name))

    def _add_to_communities(self, columns: pd.DataFrame, file: str) -> None:
        """Add columns that are indexed by community, except those that the communities table already has."""
        communities = self.tables["communities"]
        twice = [name for name in columns if name in communities]
        if twice:
            self.notes.append(f"{listing(twice)}: taken from {at(communities)}, and not from {file}.")
        added = {name: communities["community"].map(columns[name]) for name in columns if name not in twice}
        self.tables["communities"] = communities.assign(**added)

    def _pooled(self, name: str) -> pd.DataFrame:
        """Turn the table `name`, whose rows belong to parts, into one whose rows belong to communities."""
        placements = self.tables["placements"]
        frame = with_codes_of(self.tables[name], "part", self.tables["parts"]["part"], self.notes)
        if not self.settings.data.files()[name][0].drop_unmatched:
            self._require_known_parts(frame)
        rows = in_pieces(frame, placements)
        n_lost = (~frame["part"].isin(rows["part"].unique())).sum()
        if n_lost:
            self.notes.append(f"{at(frame)}: left out {n_lost:,} row(s) of parts that are not placed.")
        if name == "sales":
            return in_main_community(rows, placements, self.notes)
        if name == "incomes" and "lower" in rows and not list(number_problems(rows, "households")):
            self._compare_totals(rows)
        placed = placed_only(placements)
        absent = placed[~placed["part"].isin(frame["part"].unique())]
        if len(absent):
            self.notes.append(
                f"{at(frame)} has no row for {absent['part'].nunique():,} placed part(s) with "
                f"{absent['households'].sum():,.0f} households: {listing(absent['part'].unique())}."
            )
        return pooled(rows, name, self.notes, means=self.settings.data.files()[name][0].means)

    def _require_known_parts(self, frame: pd.DataFrame) -> None:
        """Refuse a code that is not in the parts table, unless a filter removed it from there."""
        parts = self.tables["parts"]
        unknown = frame[~frame["part"].isin(parts["part"])]
        filtered_out = unknown["part"].map(name_key).isin(parts.attrs.get("before_filters", ()))
        problems = list(unknown_name_problems(unknown[~filtered_out], "part", parts["part"], at(parts)))
        if problems:
            raise InputError(*problems)

    def _compare_totals(self, rows: pd.DataFrame) -> None:
        """Add a note if the income brackets count many more or fewer households than the parts do."""
        in_brackets = (rows["households"] * rows["share"]).sum()
        ratio = in_brackets / placed_only(self.tables["placements"])["households"].sum()
        if not 0.8 < ratio < 1.25:
            self.notes.append(
                f"{at(rows)}: the brackets add up to {ratio:.0%} of the parts' households. Unless they are shares, a "
                "sample or one tenure, check that households is mapped to the right column."
            )

    def _require_some_community(self, frame: pd.DataFrame) -> None:
        """Refuse a table that names no community at all, since its places are probably parts."""
        names = frame["community"].dropna().drop_duplicates().map(name_key)
        if len(names) and not names.isin(self.tables["communities"]["community"].map(name_key)).any():
            raise InputError(
                f"{at(frame)}: none of its places, such as '{frame['community'].iloc[0]}', is a community. If they are "
                "parts, map the column of their codes, as in columns: {part: GEO_ID}."
            )

    def _add_values_as_housing_and_sales(self) -> None:
        """Let the parts' median values stand in for the sales, and for the housing table if there is none."""
        tables = self.tables
        pieces = valued_pieces(tables["parts"], tables["placements"])
        if "housing" not in tables:
            tables["housing"] = values_as_housing(pieces, self.notes)
        file = at(tables["parts"])
        tables["sales"] = values_as_sales(pieces, self.settings.of_sales, file, self._defining_table(), self.notes)

    def _placed_points(self, points: pd.DataFrame) -> pd.DataFrame:
        """Points or sales with their communities, less those that are in none of the study's."""
        if "community" in points:
            inside = self._within_study(points)
        elif "part" in points and "placements" in self.tables:
            coded = with_codes_of(points, "part", self.tables["parts"]["part"], self.notes)
            inside = weighted_by_share(in_pieces(coded, self.tables["placements"]))
        elif "boundaries" in self.tables:
            inside = self._within_study(points.assign(community=located(points, self.tables["boundaries"])))
        else:
            raise InputError(f"{at(points)}: nothing places its rows. Add a community or part column, or boundaries.")
        lost = ~points.index.isin(inside.index)
        if lost.any():
            self.notes.append(
                f"{at(points, pd.Series(lost))}: left out {lost.sum():,} row(s) that are in no community of the study."
            )
        return inside

    def _within_study(self, points: pd.DataFrame) -> pd.DataFrame:
        """The rows that have a community, which must be in the communities table if there is one."""
        if "communities" in self.tables:
            names = self.tables["communities"]["community"]
            points = respelled(points, "community", names, self.notes)
            points = points[points["community"].isin(names)]
        return points[points["community"].notna()]

    def _add_means_of_points(self, name: str) -> None:
        """Replace the table of points `name` by its means, as columns of the communities table."""
        points = self._placed_points(self.tables.pop(name))
        means = from_points(points, wanted_columns(self.settings, name) - PLACE_AND_WEIGHT, self.notes)
        means = means.reindex(self.tables["communities"]["community"].unique())
        row_kind = "point with any weight" if "weight" in points else "point"
        require_values(means, self.settings.columns, at(points), row_kind, self._defining_table())
        self._add_to_communities(means, at(points))

    def _add_shapes(self) -> None:
        """Keep the communities' own polygons, in well-known binary, for the maps."""
        import shapely

        names = self.tables["communities"].get("community", pd.Series())
        frame = respelled(self.tables["boundaries"], "community", names, self.notes)
        absent = ~names.isin(frame["community"])
        if absent.any():
            self.notes.append(f"{at(frame)} has no polygon for {listing(names[absent])}, so the maps leave them out.")
        frame = frame[frame["community"].isin(names)]
        if len(frame):
            self.tables["shapes"] = frame.assign(shape=shapely.to_wkb(frame["shape"].to_numpy(), hex=False))
            self.tables["shapes"].attrs = {"shapes": True}
