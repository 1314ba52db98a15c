"""Turn tables of parts and points into the tables of communities that the models read."""

from dataclasses import dataclass

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import NOT_NEGATIVE, POSITIVE, Tables, at, known, numbers, present
from tiebout.tables.geography.boundaries import located
from tiebout.tables.geography.columns import (
    from_parts,
    from_points,
    leaving_out,
    medians_among,
    require_same_blanks,
    require_values,
)
from tiebout.tables.geography.keys import with_codes_of
from tiebout.tables.geography.placement import place_parts, placed_only, require_parts
from tiebout.tables.geography.pooling import pooled, weighted_by_share
from tiebout.tables.joins import covered, respelled
from tiebout.tables.reading.codes import BOUNDED_PRICE, bounds_column
from tiebout.tables.reading.layout import name_key
from tiebout.tables.settings import POINTS, TableSettings

BY_PART = ("incomes", "nonwage_incomes", "housing", "sales")
_OF_COMMUNITIES = ("group", "price", "tax_rate", "spending", "latitude", "longitude")
_PLACE_AND_WEIGHT = {"part", "point", "community", "latitude", "longitude", "weight"}


def wanted_columns(settings: TableSettings, table: str) -> set[str]:
    """What is taken from a table of parts or points: the columns that the study names, anywhere."""
    sources = settings.data.files()[table]
    named = {name for source in sources for name in (*source.columns, *source.derive, *getattr(source, "counts", ()))}
    standard = (
        {"households", "value", "owners", bounds_column("value"), *_OF_COMMUNITIES} if table == "parts" else set()
    )
    return {*settings.columns, *named, *standard, *_PLACE_AND_WEIGHT}


@dataclass
class Builder:
    """Changes `tables` in place. It adds `placements` and `shapes`, and removes what they came from."""

    settings: TableSettings
    tables: Tables
    notes: list[str]

    def build(self) -> None:
        if self.settings.data.parts:
            self._communities(max(source.min_parts for source in self.settings.data.parts))
            for name in BY_PART:
                if name in self.tables and "community" not in self.tables[name] and "part" in self.tables[name]:
                    self.tables[name] = self._pooled(name)
                elif "community" in self.tables.get(name, ()):
                    self._require_some_community(self.tables[name])
            if "value" in self.tables["parts"] and "sales" not in self.tables:
                self._values_as_housing_and_sales()
        if "sales" in self.tables and "community" not in self.tables["sales"] and "boundaries" in self.tables:
            self.tables["sales"] = self._inside(self.tables["sales"])
        for name in [name for name in self.tables if name.startswith(POINTS)]:
            self._points(name)
        if "boundaries" in self.tables and "communities" in self.tables:
            self._shapes()
        for name in ("parts", "crosswalk", "boundaries"):
            self.tables.pop(name, None)

    def _shapes(self) -> None:
        """The communities' own polygons, for the maps."""
        import shapely

        names = self.tables["communities"].get("community", pd.Series())
        frame = respelled(self.tables["boundaries"], "community", names, self.notes)
        if (absent := ~names.isin(frame["community"])).any():
            self.notes.append(f"{at(frame)} has no polygon for {listing(names[absent])}, so the maps leave them out.")
        if len(frame := frame[frame["community"].isin(names)]):
            self.tables["shapes"] = frame.assign(shape=shapely.to_wkb(frame["shape"].to_numpy(), hex=False))
            self.tables["shapes"].attrs = {"shapes": True}

    def _communities(self, min_parts: int) -> None:
        tables, parts, data = self.tables, self.tables["parts"], self.settings.data
        placements = tables["placements"] = place_parts(tables, min_parts, self.notes)
        counts = [name for source in data.parts or () for name in source.counts]
        wanted = wanted_columns(self.settings, "parts") - {
            "part",
            "community",
            "weight",
            "owners",
            bounds_column("value"),
        }
        if problems := list(present(parts, *counts)):
            raise InputError(*problems)
        if medians := medians_among(parts, set(self.settings.columns) - set(self.settings.of_sales)):
            raise InputError(
                f"{at(parts)}: '{medians[0]}' looks like a median, and those are never averaged. To average it all the "
                f"same, rename it with columns: {{typical: {medians[0]}}}, and use that name in the study."
            )
        if "price" in parts:
            self.notes.append(
                f"{at(parts)}: the mean of 'price' is taken as each community's price of a unit of housing."
            )
        pieces = self._in_pieces(parts.drop(columns="community", errors="ignore"))
        require_same_blanks(pieces, self.settings.new_levels)
        built = from_parts(pieces, wanted, counts, self.notes)
        require_values(built, [*self.settings.columns, *_OF_COMMUNITIES[:4]], at(parts), "part", self._lister())
        if data.communities:
            if data.communities[0].drop_unmatched:
                tables["communities"] = covered(tables["communities"], placed_only(placements), self.notes)
            require_parts(tables["communities"], placements)
            self._add(built, at(parts))
        else:
            communities = built.assign(community=built.index).rename_axis(None)
            left_out = set(map(name_key, set(placements["community"].dropna().unique()) - set(built.index)))
            communities.attrs = {"file": f"{at(parts)} (by community)", "before_filters": left_out}
            tables["communities"] = communities

    def _lister(self) -> str:
        return next(
            name for name in ("communities", "crosswalk", "boundaries", "parts") if getattr(self.settings.data, name)
        )

    def _add(self, columns: pd.DataFrame, file: str) -> None:
        """To the communities table, whose own columns stand."""
        communities = self.tables["communities"]
        if twice := [name for name in columns if name in communities]:
            self.notes.append(f"{listing(twice)}: taken from {at(communities)}, and not from {file}.")
        added = {name: communities["community"].map(columns[name]) for name in columns if name not in twice}
        self.tables["communities"] = communities.assign(**added)

    def _in_pieces(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A row for each community that the row's part is placed in."""
        placed = placed_only(self.tables["placements"])
        links = (
            pd.DataFrame({"part": frame["part"].to_numpy(), "row": range(len(frame))})
            .merge(placed)
            .sort_values(["part", "row"])
        )
        added = {
            "community": links["community"],
            "share": links["share"],
            "part_households": links["households"] / links["share"],
        }
        return frame.iloc[links["row"]].assign(**{name: values.to_numpy() for name, values in added.items()})

    def _pooled(self, name: str) -> pd.DataFrame:
        parts, source = self.tables["parts"], self.settings.data.files()[name][0]
        frame = with_codes_of(self.tables[name], "part", parts["part"], self.notes)
        strangers = frame[~frame["part"].isin(parts["part"])]
        unexplained = strangers[~strangers["part"].map(name_key).isin(parts.attrs.get("before_filters", ()))]
        if not source.drop_unmatched and (problems := list(known(unexplained, "part", parts["part"], at(parts)))):
            raise InputError(*problems)
        rows = self._in_pieces(frame)
        if lost := (~frame["part"].isin(rows["part"].unique())).sum():
            self.notes.append(f"{at(frame)}: left out {lost:,} row(s) of parts that are not placed.")
        if name == "sales":
            return self._as_sales(rows)
        if name == "incomes" and "lower" in rows and not list(numbers(rows, "households")):
            self._compare_totals(rows)
        placed = placed_only(self.tables["placements"])
        absent = placed[~placed["part"].isin(frame["part"].unique())]
        if len(absent):
            self.notes.append(
                f"{at(frame)} has no row for {absent['part'].nunique():,} placed part(s) with "
                f"{absent['households'].sum():,.0f} households: {listing(absent['part'].unique())}."
            )
        return pooled(rows, name, self.notes)

    def _as_sales(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A sale is one observation, so it goes whole to wherever most of its part is, even outside the study."""
        if (rows["share"] < 1).any():
            pieces = self.tables["placements"].sort_values(["share", "community"], ascending=[False, True])
            main = pieces.drop_duplicates("part").set_index("part")["community"]
            kept = rows[rows["community"].to_numpy() == rows["part"].map(main).to_numpy()]
            self.notes.append(
                f"{at(rows)}: a sale in a split part goes to the community with most of that part. That leaves out "
                f"{rows.index.nunique() - len(kept):,} sale(s), whose part is mostly outside the study."
            )
            rows = kept
        return rows.drop(columns=["share", "part_households"])

    def _compare_totals(self, rows: pd.DataFrame) -> None:
        ratio = (rows["households"] * rows["share"]).sum() / placed_only(self.tables["placements"])["households"].sum()
        if not 0.8 < ratio < 1.25:
            self.notes.append(
                f"{at(rows)}: the brackets add up to {ratio:.0%} of the parts' households. Unless they are shares, a "
                "sample or one tenure, check that households is mapped to the right column."
            )

    def _require_some_community(self, frame: pd.DataFrame) -> None:
        names = frame["community"].dropna().drop_duplicates().map(name_key)
        if len(names) and not names.isin(self.tables["communities"]["community"].map(name_key)).any():
            raise InputError(
                f"{at(frame)}: none of its places, such as '{frame['community'].iloc[0]}', is a community. If they are "
                "parts, map the column of their codes, as in columns: {part: GEO_ID}."
            )

    def _values_as_housing_and_sales(self) -> None:
        """Each part's median value serves as one sale, weighted by its owners."""
        parts = self.tables["parts"].drop(columns=["community", "price", "weight"], errors="ignore")
        weight = "owners" if "owners" in parts else "households"
        if problems := [
            *numbers(parts, "value", POSITIVE, blanks=True),
            *numbers(parts, weight, NOT_NEGATIVE, blanks=True),
        ]:
            raise InputError(*problems)
        rows = self._in_pieces(parts).assign(weight=lambda rows: rows[weight])
        if "housing" not in self.tables:
            columns = ["part", "community", "share", "part_households", "weight", "value", bounds_column("value")]
            self.tables["housing"] = pooled(rows.filter(columns).assign(quantile=0.5), "housing", self.notes)
        needed = ["value", *(name for name in self.settings.of_sales if name in rows)]
        usable = rows[needed].notna().all(axis=1) & (rows["weight"] > 0)
        if not usable.all():
            self.notes.append(
                f"{at(parts)}: {rows['part'][~usable].nunique():,} part(s) lack {weight}, or one of {listing(needed)}, "
                f"and are not in the regressions of value: {listing(rows['part'][~usable].unique())}."
            )
        if valueless := sorted(set(rows["community"]) - set(rows["community"][usable])):
            raise InputError(
                f"{at(parts)}: no part in {listing(valueless)} has {weight} above zero and all of {listing(needed)}. "
                f"Fill them in, {leaving_out(valueless[0], self._lister())}"
            )
        sales = rows[usable].assign(price=lambda rows: rows["value"])
        sales[BOUNDED_PRICE] = sales.get(bounds_column("value"), False)
        sales = sales[
            [
                name
                for name in sales
                if name in {*needed[1:], *_PLACE_AND_WEIGHT, "share", "part_households", "price", BOUNDED_PRICE}
            ]
        ]
        self.tables["sales"] = weighted_by_share(sales.astype({BOUNDED_PRICE: bool}))

    def _inside(self, points: pd.DataFrame) -> pd.DataFrame:
        """With their communities, and less those that are in none of the study's."""
        if "community" not in points and "part" in points and "placements" in self.tables:
            placed = self._in_pieces(with_codes_of(points, "part", self.tables["parts"]["part"], self.notes))
            inside = weighted_by_share(placed)
        else:
            if "community" not in points and "boundaries" not in self.tables:
                raise InputError(
                    f"{at(points)}: nothing places its rows. Add a community or part column, or boundaries."
                )
            inside = (
                points if "community" in points else points.assign(community=located(points, self.tables["boundaries"]))
            )
            if "communities" in self.tables:
                inside = respelled(inside, "community", self.tables["communities"]["community"], self.notes)
                inside = inside[inside["community"].isin(self.tables["communities"]["community"])]
            inside = inside[inside["community"].notna()]
        if (lost := ~points.index.isin(inside.index)).any():
            self.notes.append(
                f"{at(points, pd.Series(lost))}: left out {lost.sum():,} row(s) that are in no community of the study."
            )
        return inside

    def _points(self, name: str) -> None:
        points = self._inside(self.tables.pop(name))
        means = from_points(points, wanted_columns(self.settings, name) - _PLACE_AND_WEIGHT, self.notes)
        means = means.reindex(self.tables["communities"]["community"].unique())
        require_values(
            means,
            self.settings.columns,
            at(points),
            "point" + (" with any weight" if "weight" in points else ""),
            self._lister(),
        )
        self._add(means, at(points))
