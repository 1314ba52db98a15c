"""The sections of a study file that say where its tables are, and how to read them."""

import glob
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tiebout.tables.changes import Around
from tiebout.tables.formulas.expressions import Expression, expression_problem
from tiebout.tables.sections import OneOrMore, Positive, Section, Texts, as_list


def _number_or_date(value: Any) -> Any:
    try:
        return float(value)
    except (TypeError, ValueError):
        if isinstance(value, list | dict) or not re.search(r"\d{4}", str(value)):
            raise ValueError("it should be a plain number, or a date such as 2015-03-31") from None
        return str(value)


Limit = Annotated[float | str, BeforeValidator(_number_or_date)]


class Between(Section):
    """The rows that one column of a `where` keeps."""

    min: Limit | None = None
    """The least value or date to keep."""
    max: Limit | None = None
    """The greatest value or date to keep."""
    exclude: Texts = []
    """Values to leave out."""
    containing: Texts = []
    """Whole words, of which a row must have one."""


class Remote(Section):
    """A file on the web, pinned by its content."""

    url: Annotated[str, Field(pattern=r"^https?://\S+$")]
    """The file's address."""
    sha256: Annotated[str, Field(pattern=r"^[0-9a-fA-F]{64}$")]
    """Its hash, as `sha256sum` prints it."""


def _only_arithmetic(expressions: dict[str, str]) -> dict[str, str]:
    for name, expression in expressions.items():
        problem = expression_problem(expression)
        if problem:
            raise ValueError(f"in {name}, {problem}")
    return expressions


# New columns by name, each with the arithmetic that gives it.
Derivations = Annotated[dict[str, str], AfterValidator(_only_arithmetic)]


def derivation_inputs(expressions: dict[str, str]) -> list[str]:
    return [column for expression in expressions.values() for column in Expression.of(expression).columns()]


class TableFile(Section):
    """One input file, or several with the same columns, and how to read them."""

    file: str | Remote | Annotated[list[str | Remote], Field(min_length=1)]
    """A path from the study file, or a file on the web. A list, or a pattern like `tracts_*.csv`, is stacked."""
    columns: dict[str, str | Annotated[list[str], Field(min_length=1)]] = {}
    """`{our name: your header}`. A list of headers is joined into one code."""
    periods: dict[int, Annotated[dict[str, str], Field(min_length=1)]] = {}
    """For a file with a column for each year, as in `{1970: {price: value70}, 1980: {price: value80}}`."""
    sheet: str | None = None
    """Which sheet, layer, file inside a zip, or data frame in an R file to read."""
    header_row: Annotated[int, Field(ge=1)] | Literal["none"] | None = None
    """The header's row number. With `none`, columns go by position, as in `columns: {price: 2}`."""
    delimiter: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    """The character between cells. By default it is detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. By default it is detected."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, where no row shows it."""
    encoding: str | None = None
    """The text's encoding, such as `shift_jis`. By default it is detected."""
    where: dict[str, Between | Texts] = {}
    """The rows to keep. For each column give a value, a list of values, or a range."""
    drop_missing: Texts = []
    """Leave out the rows where any of these columns is empty."""
    drop_repeated: Texts = []
    """Of rows that agree in these columns, keep none."""
    keep_first: Texts = []
    """Of rows that agree in these columns, keep the first."""
    drop_unmatched: bool = False
    """Leave out rows of unknown communities. On their own table, leave out those that another lacks."""
    footnote_marks: bool = False
    """Read `Boston5` and `Boston*` as `Boston`."""
    quantile: Annotated[float, Field(gt=0, lt=1)] | None = None
    """The level of every row, such as 0.5 for a table of medians."""
    top_code: Positive | None = None
    """Values at or above this are only lower bounds."""
    missing: Annotated[list[float], OneOrMore] | None = None
    """The numbers that stand for a missing value. By default they are guessed, and `[]` turns that off."""
    brackets: dict[str, tuple[float, float | None]] = {}
    """For a column of counts for each bracket, as in `{inc_low: [0, 25000], inc_top: [25000, null]}`."""
    tenure: Literal["owners", "renters"] | None = None
    """Which households to take from the Census's table B25118."""
    derive: Derivations = {}
    """New columns, each with its expression, as in `{crime: 1000 * offences / population}`."""
    rename: dict[str, dict[str, str]] = {}
    """Values to replace before tables are matched, as in `{community: {Saint Paul: St. Paul}}`."""
    crs: str | None = None
    """The system of the coordinates, such as `EPSG:27700`. By default, degrees or what the file states."""
    means: bool = False
    """Each row of incomes is a place's mean."""
    spread: Annotated[float, Field(gt=0, le=3)] = 0.7
    """With `means`, the assumed standard deviation of log income within a place."""

    def paths(self) -> list[str]:
        """The local files, without those on the web."""
        return [file for file in as_list(self.file) if isinstance(file, str)]

    @property
    def label(self) -> str:
        """How a message names the file, or the stack of files."""
        first, *others = self.paths()
        return f"{first} and the {len(others)} stacked below it" if others else first

    def named_columns(self) -> list[str]:
        filters = [*self.where, *self.drop_missing, *self.drop_repeated, *self.keep_first]
        return [*filters, *self.brackets, *derivation_inputs(self.derive)]

    def compared_columns(self) -> list[str]:
        return [name for expression in self.derive.values() for name in Expression.of(expression).compared_columns()]

    def joined_columns(self) -> set[str]:
        """The codes that `columns` joins from several of the file's columns."""
        return {name for name, headers in self.columns.items() if len(as_list(headers)) > 1}

    def period_columns(self) -> list[str]:
        """The columns that `periods` makes, other than the year."""
        return list(next(iter(self.periods.values()), {}))

    def headers_of(self, name: str) -> list[str]:
        """The file's headers from which the study's column `name` comes."""
        by_year = [headers[name] for headers in self.periods.values() if name in headers]
        return by_year or as_list(self.columns.get(name, name))

    @model_validator(mode="after")
    def _periods_alike(self) -> "TableFile":
        names = self.period_columns()
        for year, headers in self.periods.items():
            if set(headers) != set(names):
                raise ValueError(f"under periods, {year} must name the same columns as the first: {', '.join(names)}")
        if self.periods and "year" in (*names, *self.columns):
            raise ValueError("periods gives each row its year, so do not map a column to year")
        for name in names:
            if name in self.columns:
                raise ValueError(f"{name} is under both columns and periods. Remove one")
        return self

    @model_validator(mode="after")
    def _means_or_distribution(self) -> "TableFile":
        if self.means and (self.quantile or self.brackets):
            raise ValueError("means says that each row is a mean, so leave out quantile and brackets")
        return self

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) or (isinstance(value, dict) and "url" in value) else value


class PartsFile(TableFile):
    """A table of small areas, such as tracts, from which the communities are built."""

    counts: Texts = []
    """The columns to sum. Other numbers are averaged."""
    min_parts: Annotated[int, Field(ge=1)] = 1
    """Leave out communities with fewer inhabited parts than this."""
    split: Literal["area"] | None = None
    """Share a polygon among communities by area. By default it goes whole to one."""

    def named_columns(self) -> list[str]:
        return [*super().named_columns(), *(name for name in self.counts if name not in (*self.columns, *self.derive))]


class BoundariesFile(TableFile):
    """A file of the communities' boundaries. Give `crs` if it does not state its coordinate system."""


Files = Annotated[list[TableFile], OneOrMore, Field(min_length=1)]
POINTS, SHAPES = "points.", "around."  # how the names begin of a table of points, and of a policy's shapes
_BESIDE_A_SHAPEFILE = (".dbf", ".shx", ".prj", ".cpg")


class Data(Section):
    """The study's input tables, each as a path or as keys. Give only those that its models use."""

    communities: Files | None = None
    """A row for each community. Several files are joined by community, and the first lists them."""
    parts: Annotated[list[PartsFile], OneOrMore, Field(min_length=1)] | None = None
    """A row for each tract or other small area. Later files add columns."""
    crosswalk: TableFile | None = None
    """Which community each part is in."""
    boundaries: BoundariesFile | None = None
    """The communities' polygons."""
    points: dict[str, Files] | None = None
    """Named tables of schools or other sites, whose columns are averaged by community."""
    incomes: TableFile | None = None
    """Each community's incomes, as brackets, quantiles or households."""
    nonwage_incomes: TableFile | None = None
    """Incomes other than wages, which instrument income in housing demand."""
    housing: TableFile | None = None
    """Each community's rents or house values, as quantiles or brackets."""
    sales: TableFile | Annotated[list[TableFile], Field(min_length=1)] | None = None
    """A row for each sale. Several files are stacked."""
    sites: TableFile | None = None
    """The points, lines or polygons of a `rings` design, with their dates."""
    dwellings: Files | None = None
    """The homes or blocks that a project may reach, whether or not they were sold."""
    housing_stock: TableFile | None = None
    """Census counts of homes by characteristic, to which the sales are weighted."""
    monitors: TableFile | None = None
    """Readings by site and year."""
    households: TableFile | None = None
    """Counts of households by home, workplace, occupation and income."""
    wages: TableFile | None = None
    """The mean wage by workplace and occupation."""
    commutes: TableFile | None = None
    """The commute from each community to each workplace."""

    def files(self) -> dict[str, list[TableFile]]:
        """The files of each table that is given. A table of points is named as in 'points.schools'."""
        groups = {"points": POINTS, "shapes": SHAPES}
        tables = {table: as_list(value) for table, value in self if value is not None and table not in groups}
        for key, prefix in groups.items():
            tables |= {prefix + name: as_list(files) for name, files in (getattr(self, key, None) or {}).items()}
        return tables

    @property
    def has_geography(self) -> bool:
        """Whether any table must be placed in the communities, or gives their boundaries."""
        return bool(self.parts or self.crosswalk or self.boundaries or self.points)

    def gives(self, table: str) -> bool:
        """Whether a file holds the table, or the parts may stand for it."""
        return getattr(self, table) is not None or (table in ("communities", "sales") and self.parts is not None)

    def exposed_table(self) -> str | None:
        """The finest table that is given, whose rows take their amenities from the monitors."""
        return next((table for table in ("sales", "parts", "communities") if getattr(self, table)), None)

    def paths(self) -> list[str]:
        """Every local file whose bytes can change the tables."""
        paths = [path for sources in self.files().values() for source in sources for path in source.paths()]
        shapes = [Path(path) for path in paths if path.lower().endswith(".shp")]
        endings = [ending for lower in _BESIDE_A_SHAPEFILE for ending in (lower, lower.upper())]
        beside = [path.with_suffix(ending) for path in shapes for ending in endings]
        # An editor that has a GeoPackage open keeps its saved edits in a journal, and GDAL reads that too.
        journals = [Path(f"{path}-wal") for path in paths]
        beside += [journal for journal in journals if journal.is_file() and journal.stat().st_size > 0]
        return [*paths, *(str(path) for path in beside if path.is_file())]

    def remotes(self) -> list[Remote]:
        files = [file for sources in self.files().values() for source in sources for file in as_list(source.file)]
        return [file for file in files if isinstance(file, Remote)]

    def with_files(self, replaced: Callable[[str | Remote], Sequence[str | Remote]]) -> Self:
        """A copy in which each file gives way to the one or more that `replaced` returns for it."""
        data = self.model_copy(deep=True)
        for sources in data.files().values():
            for source in sources:
                files = [file for name in as_list(source.file) for file in replaced(name)]
                source.file = files[0] if len(files) == 1 else files
        return data

    def under(self, folder: Path) -> Self:
        """A copy with relative paths taken from `folder`, and patterns such as tracts_*.csv expanded."""
        return self.with_files(lambda file: _matches(folder, file) if isinstance(file, str) else [file])


class AllData(Data):
    """Also the files that a study names elsewhere: an `index` of prices, and the `shapes` that policies lie around."""

    index: TableFile | None = None
    shapes: dict[str, TableFile] = {}

    @model_validator(mode="before")
    @classmethod
    def _from_data(cls, value: Any) -> Any:
        return dict(value) if isinstance(value, Data) else value


def _matches(folder: Path, name: str) -> list[str]:
    """The files that a pattern matches. A path that exists, or that matches nothing, stands for itself."""
    path = folder / os.path.expanduser(name)
    found = [] if path.exists() else sorted(glob.glob(os.path.expanduser(name), root_dir=folder))
    return [str(folder / match) for match in found] or [str(path)]


class Exposure(Section):
    """How a monitored amenity reaches a house: averaged over the monitors' years, or matched to the year of sale."""

    method: Literal["nearest", "inverse_distance"] = "nearest"
    """Take the nearest monitor, or the mean of all, weighted by inverse distance."""
    years: Literal["average", "matched"] = "average"
    """Average the monitors' years, or match the year of each sale."""

    @model_validator(mode="before")
    @classmethod
    def _from_method(cls, value: Any) -> Any:
        return {"method": value} if isinstance(value, str) else value


class TableSettings(Section):
    """All that the clean tables depend on. `columns` are those that the study names, in its own spelling.

    Of these, `identifiers` only name things, and so stay text. Only a geography has the last two: the columns
    `of_sales`, which regressions on the sales use, and the amenity that each column of `new_levels` is for.
    """

    data: AllData
    arounds: list[Around] = []
    exposure: dict[str, Exposure] = {}
    columns: list[str] = []
    identifiers: list[str] = []
    of_sales: list[str] = []
    new_levels: dict[str, str] = {}
    derive: Derivations = {}  # columns of the communities, computed after pooling
    periods: list[str] = []  # columns of the sales that a panel counts its periods by
    dates: list[str] = []  # and those that date each sale's exposure
    types: list[str] = []  # columns of the incomes that tell households apart
    only_sales_count: bool = False  # no specification uses the communities' households

    def under(self, folder: Path) -> "TableSettings":
        """A copy whose files are looked for in `folder`, as in `Data.under`."""
        return self.model_copy(update={"data": self.data.under(folder)})

    def spelled_and_identifiers(self, table: str = "") -> tuple[list[str], list[str]]:
        """The headers to find in any spelling, and those that stay text. Only a geography makes `part` such a name."""
        keys = ["part", "point"] if self.data.has_geography else []
        if table == "index":
            return ["index"], []
        return [*(self.types if table == "incomes" else self.columns), *keys], [*self.identifiers, *keys]
