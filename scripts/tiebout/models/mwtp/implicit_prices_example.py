"""Bishop and Timmins's Table 7, computed again from the coefficients that their Table 6 prints."""

from pathlib import Path

import numpy as np
import pandas as pd

from tiebout.models.common.published import Published
from tiebout.models.mwtp.curve import Curve
from tiebout.models.mwtp.results import ImplicitPrices

ANNUAL_RATE = 0.05
PRINTED_DIGITS, CENT_ROUNDING = 3, 0.005


def run(published: list[Path]) -> ImplicitPrices:
    """Each year's implicit price of violent crime at the mean house price, with a tolerance for print rounding."""
    papers = Published(published)
    coefficients = papers.numbers("bishop_timmins", "Table 6")["violent_crime"]
    mean_price = np.array([papers.numbers("bishop_timmins", "Table 4").loc["price", "mean"]])

    def implicit(coefficient: float) -> float:
        curve = Curve("log_linear", [], ANNUAL_RATE)
        prices, _ = curve.derivatives(np.zeros((1, 1)), np.array([coefficient]), mean_price)
        return prices.item()

    half_digit = 0.5 * 10 ** (np.floor(np.log10(coefficients.abs())) + 1 - PRINTED_DIGITS)
    table = pd.DataFrame(
        {"value": coefficients.map(implicit), "value_tolerance": half_digit.map(implicit) + CENT_ROUNDING}
    )
    return ImplicitPrices(numbers=table.reset_index(names="year"))
