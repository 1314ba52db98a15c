"""What the builders of input tables share."""

from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

from tiebout.engine.files import atomic
from tiebout.engine.results import NamedTables, Result
from tiebout.models.common.published import Published
from tiebout.numerics.arrays import Values
from tiebout.tables.downloads import fetch
from tiebout.tables.settings import Remote


@dataclass(frozen=True)
class Request:
    """What a source is given to build its tables.

    `full_size` asks for the larger of a simulation's two sizes, where it has two. `published` has the papers' numbers
    that a simulation starts from, and `files` the retrieved data sets.
    """

    seed: int
    full_size: bool
    published: Published
    files: dict[str, Path] = field(default_factory=dict)


@dataclass(kw_only=True)
class Generating(Result):
    """The truth behind a simulation. It is empty for real data.

    `values` are the parameters, `factors` convert our units to a paper's, and `mean_mwtp` is the households' mean
    marginal willingness to pay for each amenity, in dollars a year.
    """

    values: Values = field(default_factory=dict)
    factors: Values = field(default_factory=dict)
    mean_mwtp: Values = field(default_factory=dict)


@dataclass(kw_only=True)
class Built(Result):
    """A shipped study's input `tables`, by the names of their files, and the truth that is `generating` them."""

    tables: NamedTables
    generating: Generating = field(default_factory=Generating)

    def write(self, path: str | Path) -> None:
        """Write a folder of CSV files, with Parquet for the sales, and the generating values in source.json."""
        with atomic(path) as draft:
            draft.mkdir()
            for name, table in self.tables.items():
                if name == "sales":
                    table.to_parquet(draft / "sales.parquet", index=False)
                else:
                    table.to_csv(draft / f"{name}.csv", index=False)
            self.generating.write(draft / "source.json")


def build_inputs(
    source: str,
    seed: int,
    full_size: bool,
    published: list[Path],
    retrieved: dict[str, Path],
    pinned: dict[str, Remote],
    downloads: Path,
) -> Built:
    """The stage that makes a shipped study's tables, by calling `build` in the module that `source` names.

    Its files were `retrieved` from wheels, or are `pinned` on the web.
    """
    files = retrieved | {name: fetch(remote, downloads) for name, remote in pinned.items()}
    return import_module(f"tiebout.sources.{source}").build(Request(seed, full_size, Published(published), files))
