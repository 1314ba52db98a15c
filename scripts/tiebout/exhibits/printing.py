"""Write figures as PDF and PNG. One whose data have not changed is copied from the last run."""

import hashlib
import io
import json
import multiprocessing
import pickle
import shutil
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from fontTools.subset import Options

from tiebout.engine.provenance import sha256
from tiebout.engine.receipts import is_unchanged

DPI = 150
DRAWN = "drawn.json"  # beside the folder of figures: each one's fingerprint, and the hashes of its files
# A PDF's text is already shaped, so its fonts need no tables for that. Subsetting them is half of a figure's time.
getattr(Options, "_drop_tables_default", []).extend(["GSUB", "GPOS", "GDEF", "MATH", "kern"])


class Printout(NamedTuple):
    """A figure to be drawn and saved. `name` is that of its files, and `stamp` is written in the corner."""

    name: str
    draw: Callable[[], Any]
    stamp: str = ""

    @property
    def files(self) -> list[str]:
        return [f"{self.name}.png", f"{self.name}.pdf"]

    def fingerprint(self, code: str) -> str:
        """A hash of all that decides the picture, of which `code` stands for the library. Nothing is ever unpickled."""
        stream = io.BytesIO()
        pickler = pickle.Pickler(stream)
        pickler.fast = True  # or equal data would differ by which of them are one object
        pickler.dump((self, code, matplotlib.__version__, matplotlib.rcParams["font.family"]))
        return hashlib.sha256(stream.getbuffer()).hexdigest()

    def write(self, folder: Path) -> None:
        """Save the PNG and the PDF, which has no date so that it is the same on every run."""
        figure = self.draw()
        if self.stamp:
            figure.supxlabel(self.stamp, x=0.995, ha="right", fontsize=7.5, color="#6b6b6b")
        # Settle the layout once. Otherwise each file is drawn twice.
        figure.set_dpi(DPI)
        figure.get_layout_engine().execute(figure)
        figure.set_layout_engine(None)
        png, pdf = self.files
        figure.savefig(folder / png, dpi=DPI, pil_kwargs={"compress_level": 4})
        figure.savefig(folder / pdf, metadata={"CreationDate": None})


def write_figures(
    printouts: list[Printout], folder: Path, earlier: Path, code: str, processes: int
) -> dict[str, dict[str, str]]:
    """Save every figure in `folder`, and return the contents of DRAWN.

    `earlier` may hold the last run's DRAWN, and its folder of figures.
    """
    fingerprints = {item.name: item.fingerprint(code) for item in printouts}
    hashes, changed = _hashes_by_fingerprint(earlier / DRAWN), []
    for item in printouts:
        then = hashes.get(fingerprints[item.name], {})
        if all(is_unchanged(earlier / "figures" / name, then.get(name, "")) for name in item.files):
            for name in item.files:
                shutil.copyfile(earlier / "figures" / name, folder / name)
        else:
            changed.append(item)
    _write_each(changed, folder, processes)
    return {fingerprints[item.name]: {name: sha256(folder / name) for name in item.files} for item in printouts}


def _hashes_by_fingerprint(path: Path) -> dict[str, dict[str, str]]:
    try:
        return {fingerprint: dict(files) for fingerprint, files in dict(json.loads(path.read_bytes())).items()}
    except (OSError, ValueError, TypeError):
        return {}


_waiting: list[Printout] = []  # forks inherit these, which spares sending them the data


def _write_waiting(number: int, folder: Path) -> None:
    _waiting[number].write(folder)


def _write_each(printouts: list[Printout], folder: Path, processes: int) -> None:
    """Share the figures among forked processes on Linux."""
    if processes == 1 or sys.platform != "linux" or multiprocessing.parent_process():  # a worker has threads
        for printout in printouts:
            printout.write(folder)
        return
    _waiting[:] = printouts
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork")) as pool:
        list(pool.map(_write_waiting, range(len(printouts)), [folder] * len(printouts)))
