"""What the builders of input tables share."""

from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

from tiebout.engine.files import atomic
from tiebout.engine.results import NamedTables, Result
from tiebout.models.common.published import Published
from tiebout.numerics.arrays import Values


@dataclass(frozen=True)
class Request:
    """`published` has the papers' numbers that a simulation starts from; `files` the retrieved data sets."""

    seed: int
    full_size: bool
    published: Published
    files: dict[str, Path] = field(default_factory=dict)


@dataclass(kw_only=True)
class Generating(Result):
    """What a simulation was made from. `factors` convert our units to a paper's."""

    values: Values = field(default_factory=dict)
    factors: Values = field(default_factory=dict)
    mean_mwtp: Values = field(default_factory=dict)


@dataclass(kw_only=True)
class Built(Result):
    tables: NamedTables
    generating: Generating = field(default_factory=Generating)

    def write(self, path: str | Path) -> None:
        """As a user would hold them: CSV, with Parquet for the sales. The generating values go to source.json."""
        with atomic(path) as draft:
            draft.mkdir()
            for name, table in self.tables.items():
                if name == "sales":
                    table.to_parquet(draft / "sales.parquet", index=False)
                else:
                    table.to_csv(draft / f"{name}.csv", index=False)
            self.generating.write(draft / "source.json")


def build_inputs(source: str, seed: int, full_size: bool, published: list[Path], retrieved: dict[str, Path]) -> Built:
    """The stage that makes a shipped study's tables."""
    return import_module(f"tiebout.sources.{source}").build(Request(seed, full_size, Published(published), retrieved))
