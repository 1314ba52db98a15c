"""Read all of a study's tables, check them, and put their rows in an order that does not depend on the files'."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa

from tiebout.errors import InputError, listing, suggestion
from tiebout.tables.checks.plausibility import check_as_read
from tiebout.tables.checks.rules import RULES
from tiebout.tables.checks.totals import check_totals
from tiebout.tables.columns import COUNTED_SALES, Tables, at, missing_problems
from tiebout.tables.geography.boundaries import read_boundaries
from tiebout.tables.geography.building import Builder, wanted_columns
from tiebout.tables.geography.dwellings import mark_around, placed_dwellings
from tiebout.tables.geography.keys import joined_by_code
from tiebout.tables.geography.namesakes import with_namesakes_apart
from tiebout.tables.geography.overlaps import crosswalk_by_area, with_reasons_by_area
from tiebout.tables.geography.part_shapes import holds_shapes, joined_parts, read_shaped_parts, shapes_to_split
from tiebout.tables.geography.placement import note_placements
from tiebout.tables.geography.sites import read_sites
from tiebout.tables.incomes.household_types import list_communities_once, sum_over_types
from tiebout.tables.incomes.means import means_problems, means_warnings
from tiebout.tables.joining.census_weights import reweighted
from tiebout.tables.joining.joins import joined_communities, match_tables
from tiebout.tables.joining.ordering import in_canonical_order
from tiebout.tables.locations.centres import DEGREES, community_centres, has_coordinates
from tiebout.tables.locations.exposure import at_houses, community_means
from tiebout.tables.reading.derived import with_derived
from tiebout.tables.reading.layout import matching_header
from tiebout.tables.reading.reader import STANDARD, read_table
from tiebout.tables.reading.stacking import stacked_sales
from tiebout.tables.reading.times import with_days, with_period_numbers, without_days
from tiebout.tables.results import Inputs
from tiebout.tables.settings import POINTS, SHAPES, BoundariesFile, PartsFile, TableSettings
from tiebout.warnings import Notes, ResultWarning, warn

# What else the tables must hold, as the study's prices and models see it.
Needs = Callable[[Tables], Iterable[str]]


def read_tables(settings: TableSettings, notes: Notes) -> tuple[Tables, list[str]]:
    """The tables that could be read, and the problems of those that could not."""
    tables: Tables = {}
    problems: list[str] = []
    for name, sources in settings.data.files().items():
        mentioned, identifiers = settings.spelled_and_identifiers(name)
        frames = []
        for source in sources:
            try:
                if isinstance(source, BoundariesFile):
                    frames.append(read_boundaries(source, notes))
                elif name == "sites" or name.startswith(SHAPES):
                    frames.append(read_sites(source, notes))
                elif isinstance(source, PartsFile) and holds_shapes(source):
                    wanted = wanted_columns(settings, name)
                    frames.append(read_shaped_parts(source, wanted, notes, mentioned, identifiers))
                else:
                    frames.append(
                        read_table(source, name.partition(".")[0], notes, mentioned, identifiers, with_days=True)
                    )
            except InputError as error:
                problems += error.problems
        try:
            if len(frames) == len(sources):
                tables[name] = _joined(settings, name, frames, notes)
        except InputError as error:
            problems += error.problems
    pa.default_memory_pool().release_unused()  # a large file's text, which NumPy could not otherwise reuse
    return tables, problems


def _joined(settings: TableSettings, name: str, frames: list[pd.DataFrame], notes: Notes) -> pd.DataFrame:
    """One table from its files, which are joined by part, by point or by community."""
    if name == "parts":
        return joined_parts(frames, settings.data.parts or [], wanted_columns(settings, name), notes)
    if name == "sales" and len(frames) > 1:
        return stacked_sales(frames, settings.data.files()[name])
    if name == "dwellings":
        return joined_by_code(frames, "house", {*DEGREES, "community", "value", "owners", *settings.columns}, notes)
    if name.startswith(POINTS):
        return joined_by_code(frames, "point", wanted_columns(settings, name), notes)
    return joined_communities(frames, settings.data.files()[name], {*STANDARD, *settings.columns}, notes)


def table_problems(settings: TableSettings, tables: Tables, notes: Notes, needs: Needs) -> list[str]:
    """List all that is wrong with the tables. It changes them in place, by matching them and deriving columns."""
    sound = is_whole = set(tables) == set(settings.data.files())
    check_as_read(settings, tables, notes)
    of_dates = _read_times(settings, tables, notes)
    if settings.data.incomes and "incomes" in tables:
        notes += means_warnings(tables["incomes"], settings.data.incomes)
    list_communities_once(settings, tables, notes)
    if settings.data.has_geography:
        if not sound:
            return []  # nothing can be judged until every part is placed
        try:
            if settings.exposure and settings.data.exposed_table() == "parts":
                tables["parts"] = _exposed_places(settings, tables["parts"], tables["monitors"], notes)
            _build_communities(settings, tables, notes)
        except InputError as error:
            return [*of_dates, *error.problems]
    try:
        problems = match_tables(settings.data, tables, notes, only_sales_count=settings.only_sales_count)
    except InputError as error:
        problems = error.problems
    if "placements" in tables:
        note_placements(tables["placements"], tables["communities"], notes)
    if settings.only_sales_count and sound and not problems:
        _count_sales_as_households(tables, notes)
    if settings.exposure and settings.data.exposed_table() == "communities" and sound and not problems:
        problems = _expose_communities(settings, tables, notes)
    if settings.derive and sound and not problems:
        problems = _derive_for_communities(settings, tables, notes)
    problems += sum_over_types(settings, tables, notes)
    problems += means_problems(settings.data, tables)
    own_problems = [problem for name, frame in tables.items() for problem in RULES[name.partition(".")[0]](frame)]
    problems = own_problems + problems + of_dates
    sound = sound and not problems
    if sound:
        _compare_households(settings, tables, notes)
        problems = _find_who_is_reached(settings, tables, notes)
        is_whole = not problems
    if of_dates or not is_whole or (settings.arounds and not sound):
        return list(dict.fromkeys(problems))  # the models would blame what could not be read
    # With a broken table, list whichever of the study's needs can still be judged.
    tolerated = () if sound else (KeyError, TypeError, ValueError, IndexError, AttributeError)
    with suppress(*tolerated):
        try:
            _derive_columns(settings, tables, notes)
            for problem in needs(tables):
                problems.append(problem)
        except InputError as error:
            problems += error.problems
    return list(dict.fromkeys(problems))


def _read_times(settings: TableSettings, tables: Tables, notes: Notes) -> list[str]:
    """Number the panels' periods, and read the dates that the designs compare. Returns any problems."""
    dated = {"sales": settings.dates, "sites": ["start", "end"]}
    for table in dated.keys() & tables.keys() & settings.data.files().keys():
        frame, order = tables[table], settings.data.files()[table][0].date_order
        periods = list(frame.columns.intersection(settings.periods)) if table == "sales" else []
        try:
            for name in periods:
                frame = with_period_numbers(frame, name, order, notes)
            for name in filter(frame.__contains__, (matching_header(name, frame) for name in dated[table])):
                frame = with_days(frame, name, order, notes)
        except InputError as error:
            return error.problems
        tables[table] = without_days(frame, ["date", *dated[table], *periods])
    return []


def _find_who_is_reached(settings: TableSettings, tables: Tables, notes: Notes) -> list[str]:
    try:
        if "dwellings" in tables:
            tables["dwellings"] = placed_dwellings(tables, notes)
        for around in settings.arounds:
            mark_around(around, tables, notes)
    except InputError as error:
        return error.problems
    return []


def _build_communities(settings: TableSettings, tables: Tables, notes: Notes) -> None:
    """Settle what the polygons decide, which is the districts' names and any split by area, and then place and pool."""
    shapes = shapes_to_split(tables)
    if "boundaries" in tables:
        tables["boundaries"] = with_namesakes_apart(tables, shapes, notes)
    if shapes is not None:
        tables["crosswalk"] = crosswalk_by_area(tables["parts"], shapes, tables["boundaries"], notes)
    Builder(settings, tables, notes).build()
    if shapes is not None:
        tables["placements"] = with_reasons_by_area(tables["placements"], shapes)


def _count_sales_as_households(tables: Tables, notes: Notes) -> None:
    """Where no model needs the communities' households and none are given, the maps size places by their sales."""
    communities, sales = tables.get("communities"), tables.get("sales")
    if communities is None or sales is None or "households" in communities or "community" not in sales:
        return
    counts = communities["community"].map(sales["community"].value_counts())
    communities["households"], communities[COUNTED_SALES] = counts.astype(float).fillna(0).clip(lower=1), True
    notes.append("The communities have no column of households. No model here needs one, so their sales are counted.")


def load_inputs(settings: TableSettings, needs: Needs) -> Inputs:
    """Read, check and clean the tables, or raise one error that lists every problem."""
    notes: Notes = []
    tables, problems = read_tables(settings, notes)
    if problems:
        raise InputError(*problems, *table_problems(settings, tables, notes, needs))
    return checked_inputs(settings, tables, notes, needs)


def checked_inputs(settings: TableSettings, tables: Tables, notes: Notes, needs: Needs) -> Inputs:
    """Check and clean tables that are already read, or raise one error that lists every problem."""
    problems = table_problems(settings, tables, notes, needs)
    if problems:
        raise InputError(*problems)
    return clean_inputs(settings, tables, notes)


def clean_inputs(settings: TableSettings, tables: Tables, notes: Notes) -> Inputs:
    """Put tables that have no problems in canonical order, with their notes, warnings and top codes."""
    incomes = settings.data.incomes
    return Inputs(
        tables={
            name: _renumbered(in_canonical_order(frame), numbered=name == "sales") for name, frame in tables.items()
        },
        notes=[note for note in dict.fromkeys(notes) if isinstance(note, str)],
        warnings=[note for note in dict.fromkeys(notes) if isinstance(note, ResultWarning)]
        + unknown_names(settings, tables),
        income_spread=incomes.spread if incomes and incomes.means else None,
        top_codes={name: files[0].top_code for name, files in settings.data.files().items()},
        has_mistyped_columns=any(frame.attrs.get("mostly_numbers") for frame in tables.values()),
    )


def unknown_names(settings: TableSettings, tables: Tables) -> list[ResultWarning]:
    """Warn of names in the study, such as a slip under bads, that no table has and no model has asked for."""
    columns = [str(column) for frame in tables.values() for column in frame]
    return [
        warn(
            "unknown_column",
            name,
            f"The study names '{name}', which is no column of any table. {suggestion(name, columns)}",
        )
        for name in settings.columns
        if name not in columns
    ]


def _compare_households(settings: TableSettings, tables: Tables, notes: Notes) -> None:
    """Say where the communities' households are out of line with the total of their income brackets.

    The brackets may hold shares or a sample, but then do so in every community.
    """
    if "communities" not in tables or "lower" not in tables.get("incomes", ()):
        return
    totals = tables["incomes"].groupby("community")["households"].sum()
    households = tables["communities"].set_index("community")["households"]
    if not settings.data.parts:  # which were compared one by one
        check_totals(totals, households, at(tables["incomes"]), notes)
    ratio = households / totals
    odd = ratio.index[np.log10(ratio / ratio.median()).abs() > 1]
    if len(odd) and totals.max() > 1.5 * totals.min():  # and not shares, or samples of one size
        notes.append(
            f"Check households in {listing(odd)}: it is more than tenfold out of line with the income brackets' total."
        )


def _derive_for_communities(settings: TableSettings, tables: Tables, notes: Notes) -> list[str]:
    """Add the study's own derived columns, once the communities have all of theirs. Returns any problems."""
    if "communities" not in tables:
        return ["key derive: it computes columns of the communities, and there are none. Put it under a table."]
    try:
        tables["communities"] = with_derived(tables["communities"], settings.derive, notes)
    except InputError as error:
        return error.problems
    return []


def _exposed_places(
    settings: TableSettings, places: pd.DataFrame, monitors: pd.DataFrame, notes: Notes
) -> pd.DataFrame:
    """Parts or communities with the monitored amenities, which are missing where their coordinates are."""
    problems = [*RULES["monitors"](monitors), *missing_problems(places, *DEGREES, blanks=True)]
    if problems:
        raise InputError(*problems)
    located = places[DEGREES].notna().all(axis=1)
    for amenity, exposure in settings.exposure.items():
        if amenity in places:
            notes.append(f"'{amenity}' comes from the monitors, and replaces the column of that name.")
        places = places.assign(**{amenity: np.nan})
        places.loc[located, amenity] = at_houses(places[located], monitors, amenity, exposure)
    return places


def _expose_communities(settings: TableSettings, tables: Tables, notes: Notes) -> list[str]:
    """Each takes the reading at its own coordinates, or else at the centre of its boundary. Returns any problems."""
    places, centres = tables["communities"], community_centres(tables)
    if centres is not None and not has_coordinates(places):
        places = places.assign(**{name: places["community"].map(centres[name]) for name in DEGREES})
    try:
        tables["communities"] = _exposed_places(settings, places, tables["monitors"], notes)
    except InputError as error:
        return error.problems
    return []


def _derive_columns(settings: TableSettings, tables: Tables, notes: Notes) -> None:
    """Census weights for the sales, and monitored amenities for the sales and communities."""
    if "housing_stock" not in tables and not (settings.exposure and settings.data.sales):
        return
    # Sums of floating-point numbers depend on their order, so settle it first.
    sales = in_canonical_order(tables["sales"])
    if "housing_stock" in tables:
        sales = reweighted(sales, tables["housing_stock"], notes)
    for amenity, exposure in settings.exposure.items():
        if any(amenity in tables.get(name, ()) for name in ("sales", "communities")):
            notes.append(f"'{amenity}' comes from the monitors, and replaces the column of that name.")
        sales = sales.assign(**{amenity: at_houses(sales, tables["monitors"], amenity, exposure)})
        communities = tables.get("communities")
        if communities is not None:
            means = communities["community"].map(community_means(sales, amenity))
            tables["communities"] = communities.assign(**{amenity: means})
    tables["sales"] = sales


def _renumbered(frame: pd.DataFrame, *, numbered: bool) -> pd.DataFrame:
    """The table indexed from zero. If it is `numbered`, the column _row keeps the file's row numbers for messages."""
    frame = frame.reset_index(names="_row") if numbered else frame.reset_index(drop=True)
    frame.attrs = {}
    return frame
