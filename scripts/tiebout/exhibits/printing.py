"""Write figures as PDF and PNG."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from fontTools.subset import Options

DPI = 150
# A PDF's text is already shaped, so its fonts need no tables for that. Subsetting them is half of a figure's time.
getattr(Options, "_drop_tables_default", []).extend(["GSUB", "GPOS", "GDEF", "MATH", "kern"])


class Printout(NamedTuple):
    """A figure to be saved. `stem` is the files' path without an ending, and `stamp` is written in the corner."""

    figure: Any
    stem: Path
    stamp: str

    def write(self) -> None:
        """Save the PNG and the PDF, which has no date so that it is the same on every run."""
        figure = self.figure
        if self.stamp:
            figure.supxlabel(self.stamp, x=0.995, ha="right", fontsize=7.5, color="#6b6b6b")
        # Settle the layout once. Otherwise each file is drawn twice.
        figure.set_dpi(DPI)
        figure.get_layout_engine().execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(f"{self.stem}.png", dpi=DPI, pil_kwargs={"compress_level": 4})
        figure.savefig(f"{self.stem}.pdf", metadata={"CreationDate": None})


_waiting: list[Printout] = []  # forks inherit these, which spares pickling the figures


def _write_waiting(number: int) -> None:
    _waiting[number].write()


def write_figures(printouts: list[Printout], processes: int) -> None:
    """Save every figure, sharing them among forked processes on Linux."""
    if processes == 1 or sys.platform != "linux" or multiprocessing.parent_process():  # a worker has threads
        for printout in printouts:
            printout.write()
        return
    _waiting[:] = printouts
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork")) as pool:
        list(pool.map(_write_waiting, range(len(printouts))))
