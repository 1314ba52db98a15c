"""What every rule's script shares: its settings, its log, and plain messages for the user's own errors."""

import gc
import json
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

# In a checkout, use the library beside this file, which is the one that the workflow hashes.
sys.path.insert(0, str(Path(__file__).parent))

from tiebout.errors import TieboutError

if TYPE_CHECKING:
    from tiebout.records import Record

# Collecting garbage while the libraries load, and again at exit, is a third of a short job's time.
gc.disable()


class Job:
    def __init__(self, snakemake: Any) -> None:
        self.input, self.output, self.params = snakemake.input, snakemake.output, snakemake.params
        self.wildcards, self.threads, self.log = snakemake.wildcards, snakemake.threads, Path(snakemake.log[0])
        self.settings = json.loads(snakemake.params.get("settings", "{}"))

    @property
    def area(self) -> tuple[str, str, str, str]:
        return self.input.tables, self.input.incomes, self.input.prices, self.input.demand

    def progress(self, items: Iterable, total: int) -> Iterable:
        """A bar on the terminal, or in a cluster's log, once a job has run for ten seconds."""
        from tqdm import tqdm

        return tqdm(items, " ".join(self.wildcards), total, delay=10, mininterval=10, unit=" regions")

    def save(self, record: "Record") -> None:
        record.write(self.output[0])
        warnings = dict.fromkeys(warning.text for warning in record.warnings)
        self.log.write_text("".join(f"Warning: {text}\n" for text in warnings), encoding="utf-8")


@contextmanager
def running() -> Iterator[Job]:
    """Snakemake puts its own object among the script's globals."""
    snakemake = sys.modules["__main__"].snakemake
    job = Job(snakemake)
    job.log.write_text("")
    gc.freeze()
    gc.enable()
    try:
        yield job
        gc.freeze()
    except TieboutError as error:
        message = f"\nError in {snakemake.rule} ({', '.join(job.wildcards)}): {error}\n"
        job.log.write_text(message, encoding="utf-8")
        sys.exit(message)
    except Exception:
        job.log.write_text(traceback.format_exc(), encoding="utf-8")
        raise
