"""Draw the manual's diagram, and copy its other pictures from a folder of results.

Usage: pictures.py RESULTS, after running seattle_2016 and both studies of examples/ into that folder.
"""

import shutil
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tiebout.preferences import Preferences

PICTURES = Path(__file__).parent / "pictures"
COPIES = {
    "events.png": "stations/figures/events_rings.png",
    "benefit_map.png": "new_station/figures/map_benefit_elm_street.png",
    "seattle.png": "seattle_2016/figures/comparison_better_schools.png",
}


def sorting_diagram() -> Figure:
    """Four communities as bands of the sorting index, with simulated households."""
    income_term = Preferences(rho=-0.08, nu=0.75, eta=-0.3, beta=3.0).income_term
    generator = np.random.default_rng(0)
    log_income, log_taste = generator.normal(10.8, 0.6, 800), generator.normal(0, 0.7, 800)
    index = log_taste - income_term(log_income)
    cutoffs = np.quantile(index, [0.25, 0.5, 0.75])

    figure = Figure(figsize=(6.5, 4), layout="constrained")
    axes = figure.subplots()
    axes.scatter(log_income, log_taste, c=np.searchsorted(cutoffs, index), s=8, cmap="viridis")
    grid = np.linspace(8.8, 12.8)
    for number, cutoff in enumerate(cutoffs, 1):
        line = cutoff + income_term(grid)
        axes.plot(grid, line, color="black", linewidth=1)
        axes.text(grid[-1] + 0.05, line[-1], f"$s = K_{number}$", va="center")
    axes.text(8.9, -3.7, "Community 1: the lowest price\nand the least public good")
    axes.text(13.3, 2.2, "Community 4: the highest price\nand the most public good", ha="right")
    axes.set(xlabel=r"Log income, $\ln y$", ylabel=r"Log taste, $\ln \alpha$", xlim=(8.8, 13.4), ylim=(-4.1, 3))
    axes.set_title("Simulated households", loc="right", fontsize=8, color="grey")
    axes.spines[["top", "right"]].set_visible(False)
    return figure


if __name__ == "__main__":
    sorting_diagram().savefig(PICTURES / "sorting.png", dpi=120)
    for name, source in COPIES.items():
        shutil.copyfile(Path(sys.argv[1]) / source, PICTURES / name)
