"""An order is the small file that tells a job what to compute."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from tiebout.engine.files import atomic


@dataclass(frozen=True)
class Forcing:
    """The jobs that the user has forced: `everything`, or those whose rule or output is among the `names`.

    A module may give a rule's name a prefix.
    """

    everything: bool = False
    names: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.everything or bool(self.names)

    def covers(self, rule: str, outputs: Sequence[str]) -> bool:
        own = {rule, *map(os.path.normpath, outputs)}
        return self.everything or any(name in own or name.endswith(f"_{rule}") for name in self.names)


@dataclass(frozen=True)
class Order:
    """`task` is in JSON, and `code` and `libraries` name what it depends on."""

    task: str
    code: list[str]
    libraries: list[str]
    results: str
    forcing: Forcing = field(default_factory=Forcing)

    @classmethod
    def read(cls, path: str | Path) -> "Order":
        stored = json.loads(Path(path).read_bytes())
        stored.pop("issued", None)
        return cls(**stored | {"forcing": Forcing(**stored["forcing"])})

    def text(self) -> str:
        return json.dumps(self, default=vars)


def issue(orders: Mapping[str, str]) -> None:
    """Write each text to its path, unless it is there already."""
    for path, text in orders.items():
        with suppress(OSError):
            if Path(path).read_text(encoding="utf-8") == text:
                continue
        with atomic(path) as draft:
            draft.write_text(text, encoding="utf-8")
