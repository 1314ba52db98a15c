"""Turn tables of parts and points into the tables of communities that the models read."""

from dataclasses import dataclass

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.checks.totals import check_totals
from tiebout.tables.columns import Tables, at, missing_problems, number_problems, unknown_name_problems
from tiebout.tables.geography.categories import check_for_codes
from tiebout.tables.geography.columns import (
    PLACE_AND_WEIGHT,
    from_parts,
    from_points,
    medians_among,
    require_same_blanks,
    require_values,
)
from tiebout.tables.geography.keys import with_codes_of
from tiebout.tables.geography.losses import VINTAGES, check_codes_of_rows, check_shares, check_vintages, warn_if_large
from tiebout.tables.geography.placement import (
    in_pieces,
    named_places,
    place_parts,
    placed_only,
    placing_table,
    require_parts,
)
from tiebout.tables.geography.points import placed_points
from tiebout.tables.geography.pooling import pooled
from tiebout.tables.geography.sale_places import check_sale_places
from tiebout.tables.geography.sales import in_main_community, valued_pieces, values_as_housing, values_as_sales
from tiebout.tables.guesses import both_sides
from tiebout.tables.joining.joins import covered, name_advice
from tiebout.tables.joining.spellings import among, code_key, filtered_out, in_one_spelling, respelled, unmatched
from tiebout.tables.reading.codes import bounds_column
from tiebout.tables.reading.layout import SharedKeys
from tiebout.tables.settings import POINTS, TableSettings
from tiebout.warnings import Notes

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
        names_communities = "community" in tables.get("sales", ())
        self._spell_codes_alike()
        if self.settings.data.parts:
            min_parts = max(source.min_parts for source in self.settings.data.parts)
            tables["placements"] = place_parts(tables, min_parts, self.notes)
            self._check_crosswalk()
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
            tables["sales"] = placed_points(tables["sales"], tables, self.notes)
        for name in [name for name in tables if name.startswith(POINTS)]:
            self._add_means_of_points(name)
        if "boundaries" in tables and "communities" in tables:
            self._add_shapes()
            if names_communities:
                check_sale_places(tables, self.notes)
        for name in ("parts", "crosswalk", "boundaries"):
            tables.pop(name, None)

    def _spell_codes_alike(self) -> None:
        """Give each community's code one spelling, in the tables that say what lies in it."""
        tables = self.tables
        listed = tables.get("communities", pd.DataFrame()).get("community", pd.Series())
        for name in ("crosswalk" if "crosswalk" in tables else "parts", "boundaries"):
            if "community" in tables.get(name, ()):
                tables[name] = in_one_spelling(tables[name], "community", listed, self.notes)

    def _check_crosswalk(self) -> None:
        """Warn if the study's crosswalk loses many households."""
        source, parts = self.settings.data.crosswalk, self.tables["parts"]
        if source:
            crosswalk = with_codes_of(self.tables["crosswalk"], "part", parts["part"], [])  # placing made the notes
            crosswalk = crosswalk.assign(share=pd.to_numeric(crosswalk.get("share", 1.0), errors="coerce"))
            check_shares(parts, crosswalk, self.notes, filtered=bool(source.where or source.drop_missing))
            check_vintages(parts, crosswalk, self.notes)

    def _add_columns_of_parts(self) -> None:
        """Add the parts' sums and means to the communities table, or make that table of them."""
        tables = self.tables
        parts, placements = tables["parts"], tables["placements"]
        built = self._aggregated_parts()
        if self.settings.data.communities:
            if self.settings.data.communities[0].drop_unmatched:
                tables["communities"] = covered(tables["communities"], named_places(tables), self.notes)
            require_parts(tables)
            self._add_to_communities(built, at(parts))
        else:
            communities = built.assign(community=built.index).rename_axis(None)
            left_out = set(placements["community"].dropna().unique()) - set(built.index)
            communities.attrs = {
                "file": f"{at(parts)} (by community)",
                "before_filters": SharedKeys(map(code_key, left_out)),
            }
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
        derived = [name for source in self.settings.data.parts or () for name in source.derive]
        averaged = [name for name in built if name in self.settings.columns and name not in (*counts, *derived)]
        check_for_codes(pieces, averaged, self.notes)
        return built

    def _defining_table(self) -> str:
        """The table that says which communities there are."""
        if self.settings.data.parts and not self.settings.data.communities and placing_table(self.tables) == "parts":
            return "parts"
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
        # A row of the file may have become several here, one for each bracket.
        n_lost = frame.index[~among(frame["part"], rows["part"])].nunique()
        if n_lost:
            self.notes.append(f"{at(frame)}: left out {n_lost:,} row(s) of parts that are not placed.")
        if name == "sales":
            check_codes_of_rows(frame, self.tables["parts"], len(frame) - n_lost, self.notes)
            return in_main_community(rows, placements, self.notes)
        if name == "incomes" and "lower" in rows and not list(number_problems(rows, "households")):
            self._compare_totals(rows)
        self._note_absent_parts(frame, name)
        return pooled(rows, name, self.notes, self.settings.types, means=self.settings.data.files()[name][0].means)

    def _note_absent_parts(self, frame: pd.DataFrame, name: str) -> None:
        """Note the placed parts that the table `name` lacks, and warn if they are many and it should have them all."""
        placed = placed_only(self.tables["placements"])
        absent = placed[~among(placed["part"], frame["part"])]
        if absent.empty:
            return
        self.notes.append(
            f"{at(frame)} has no row for {absent['part'].nunique():,} placed part(s) with "
            f"{absent['households'].sum():,.0f} households: {listing(absent['part'].unique())}."
        )
        source = self.settings.data.files()[name][0]
        is_sample = not ("lower" in frame or "quantile" in frame or source.means)
        if not is_sample and not source.drop_missing and "part" not in source.where:
            share = absent["households"].sum() / placed["households"].sum()
            text = f"{at(frame)} has no row for the parts of {share:.0%} of the placed households. {VINTAGES}"
            warn_if_large(share, text, self.notes)

    def _require_known_parts(self, frame: pd.DataFrame) -> None:
        """Refuse a code that is not in the parts table, unless a filter removed it from there."""
        parts = self.tables["parts"]
        unknown = frame[~among(frame["part"], parts["part"])]
        if unknown.empty:
            return
        left_out = filtered_out(parts)
        removed = [code for code in unknown["part"].unique() if code_key(code) in left_out]
        kept = frame[~frame["part"].isin(removed)]
        problems = list(unknown_name_problems(kept, "part", parts["part"], at(parts)))
        if problems:
            raise InputError(*problems)

    def _compare_totals(self, rows: pd.DataFrame) -> None:
        """Add a note if the income brackets count many more or fewer households than the parts do."""
        totals = (rows["households"] * rows["share"]).groupby(rows["part"].to_numpy()).sum()
        placed = placed_only(self.tables["placements"]).groupby("part")["households"].sum()
        check_totals(totals, placed, at(rows), self.notes)
        ratio = totals.sum() / placed.sum()
        if not 0.8 < ratio < 1.25:
            self.notes.append(
                f"{at(rows)}: the brackets add up to {ratio:.0%} of the parts' households. Unless they are shares, a "
                "sample or one tenure, check that households is mapped to the right column."
            )

    def _require_some_community(self, frame: pd.DataFrame) -> None:
        """Refuse a table that names no community at all, since its places are probably parts."""
        names = frame["community"].dropna().drop_duplicates().map(code_key)
        listed = self.tables["communities"]["community"]
        if len(names) and not names.isin(listed.map(code_key)).any():
            raise InputError(
                f"{at(frame)}: none of its places, such as '{frame['community'].iloc[0]}', is a community. If they are "
                "parts, map the column of their codes, as in columns: {part: GEO_ID}."
                + both_sides(unmatched(frame["community"], listed), listed, "community", at(frame))
            )

    def _add_values_as_housing_and_sales(self) -> None:
        """Let the parts' median values stand in for the sales, and for the housing table if there is none."""
        tables = self.tables
        pieces = valued_pieces(tables["parts"], tables["placements"])
        if "housing" not in tables:
            tables["housing"] = values_as_housing(pieces, self.notes)
        file = at(tables["parts"])
        tables["sales"] = values_as_sales(pieces, self.settings.of_sales, file, self._defining_table(), self.notes)

    def _add_means_of_points(self, name: str) -> None:
        """Replace the table of points `name` by its means, as columns of the communities table."""
        points = placed_points(self.tables.pop(name), self.tables, self.notes)
        means = from_points(points, wanted_columns(self.settings, name) - PLACE_AND_WEIGHT, self.notes)
        means = means.reindex(self.tables["communities"]["community"].unique())
        row_kind = "point with any weight" if "weight" in points else "point"
        require_values(means, self.settings.columns, at(points), row_kind, self._defining_table(), name_advice(points))
        self._add_to_communities(means, at(points))

    def _add_shapes(self) -> None:
        """Keep the communities' own polygons, in well-known binary, for the maps."""
        import shapely

        names = self.tables["communities"].get("community", pd.Series())
        frame = respelled(self.tables["boundaries"], "community", names, self.notes)
        absent = ~names.isin(frame["community"])
        if absent.any():
            advice = both_sides(unmatched(frame["community"], names), names[absent].dropna(), "community", at(frame))
            self.notes.append(
                f"{at(frame)} has no polygon for {listing(names[absent])}, so the maps leave them out.{advice}"
            )
        frame = frame[frame["community"].isin(names)]
        if len(frame):
            self.tables["shapes"] = frame.assign(shape=shapely.to_wkb(frame["shape"].to_numpy(), hex=False))
            self.tables["shapes"].attrs = {"shapes": True}
