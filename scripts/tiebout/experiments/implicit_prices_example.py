"""Bishop and Timmins's Table 7, computed again from the coefficients that their Table 6 prints."""

import numpy as np
import pandas as pd

from tiebout.data.published import Published
from tiebout.mwtp.gradient import Curve
from tiebout.records import Record

ANNUAL_RATE = 0.05
PRINTED_DIGITS, CENT_ROUNDING = 3, 0.005


def run(published: Published) -> Record:
    coefficients = published.numbers("bishop_timmins", "Table 6")["violent_crime"]
    mean_price = np.array([published.numbers("bishop_timmins", "Table 4").loc["price", "mean"]])

    def implicit(coefficient: float) -> float:
        return (
            Curve("log_linear", [], ANNUAL_RATE)
            .derivatives(np.zeros((1, 1)), np.array([coefficient]), mean_price)[0]
            .item()
        )

    half_digit = 0.5 * 10 ** (np.floor(np.log10(coefficients.abs())) + 1 - PRINTED_DIGITS)
    table = pd.DataFrame(
        {"value": coefficients.map(implicit), "value_tolerance": half_digit.map(implicit) + CENT_ROUNDING}
    )
    return Record({"numbers": table.reset_index(names="year")})
