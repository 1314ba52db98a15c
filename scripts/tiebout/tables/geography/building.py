"""Turn tables of parts and points into the tables of communities that the models read."""

from dataclasses import dataclass

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import NOT_NEGATIVE, POSITIVE, Tables, at, known, numbers
from tiebout.tables.geography.boundaries import located
from tiebout.tables.geography.columns import from_parts, from_points, medians_among, require_values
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
    """Changes `tables` in place. It adds `placements`, and removes the parts, points, crosswalk and boundaries."""

    settings: TableSettings
    tables: Tables
    notes: list[str]

    def build(self) -> None:
        if self.settings.data.parts:
            self._communities(max(source.min_parts for source in self.settings.data.parts))
            for name in BY_PART:
                if name in self.tables and "community" not in self.tables[name] and "part" in self.tables[name]:
                    self.tables[name] = self._pooled(name)
            if "value" in self.tables["parts"] and "sales" not in self.tables:
                self._values_as_housing_and_sales()
        if "sales" in self.tables and "community" not in self.tables["sales"] and "boundaries" in self.tables:
            self.tables["sales"] = self._inside(self.tables["sales"])
        for name in [name for name in self.tables if name.startswith(POINTS)]:
            self._points(name)
        for name in ("parts", "crosswalk", "boundaries"):
            self.tables.pop(name, None)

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
        built = from_parts(
            self._in_pieces(parts.drop(columns="community", errors="ignore")), wanted, counts, self.notes
        )
        if medians := medians_among(parts, self.settings.columns):
            self.notes.append(
                f"{at(parts)}: medians are never averaged, so the communities have no {listing(medians)}. To average "
                "one all the same, give it another name with columns."
            )
        require_values(built, [*self.settings.columns, *_OF_COMMUNITIES[:4]], at(parts), "part")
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
        placed = placed_only(self.tables["placements"])
        absent = placed[~placed["part"].isin(frame["part"].unique())]
        if len(absent):
            self.notes.append(
                f"{at(frame)} has no row for {absent['part'].nunique():,} placed part(s) with "
                f"{absent['households'].sum():,.0f} households: {listing(absent['part'].unique())}."
            )
        return pooled(rows, name, self.notes)

    def _as_sales(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A sale is one observation, so it goes whole to the community that has most of its part."""
        if (rows["share"] < 1).any():
            self.notes.append(f"{at(rows)}: a sale in a split part goes to the community with the largest share of it.")
            rows = rows.sort_values(["share", "community"], ascending=[False, True])
            rows = rows[~rows.index.duplicated()]
        return rows.drop(columns=["share", "part_households"])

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
        needed = ["value", *(name for name in self.settings.columns if name in rows)]
        usable = rows[needed].notna().all(axis=1) & (rows["weight"] > 0)
        if not usable.all():
            self.notes.append(
                f"{at(parts)}: {rows['part'][~usable].nunique():,} part(s) lack {weight}, or one of {listing(needed)}, "
                f"and are not in the regressions of value: {listing(rows['part'][~usable].unique())}."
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
        require_values(means, self.settings.columns, at(points), "point")
        self._add(means, at(points))
