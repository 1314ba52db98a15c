"""The hedonic price index for 540,000 sales, beside pyfixest."""

import numpy as np
import pandas as pd

from measure import megabytes, seconds, show
from tiebout.housing.hedonic import Sales, fit_hedonic

TERMS = "log(sqft) + log(lot) + bedrooms + bathrooms + age + condominium"


def simulated_sales(count: int, communities: int = 122) -> pd.DataFrame:
    generator = np.random.default_rng(0)
    place = generator.integers(0, communities, count)
    sales = pd.DataFrame({"community": pd.Series(place).map("Sim Town {:03d}".format)})
    sales["sqft"], sales["lot"] = generator.lognormal([[7.4], [8.7]], 0.4, (2, count)).round()
    for name, most in {"bedrooms": 6, "bathrooms": 4, "age": 90, "condominium": 2}.items():
        sales[name] = generator.integers(0, most, count)
    noise = generator.normal(7 + place / communities - sales["age"] / 500, 0.25)
    return sales.assign(price=(np.exp(noise) * sales["sqft"] ** 0.6 * sales["lot"] ** 0.1).round())


def main() -> None:
    import pyfixest

    sales = simulated_sales(540_000)
    names = sales["community"].drop_duplicates().sort_values()

    def ours() -> pd.Series:
        return fit_hedonic(Sales.of(sales, names, f"log(price) ~ {TERMS}")).coefficients["estimate"]

    def peer() -> pd.Series:
        fit = pyfixest.feols(f"log(price) ~ {TERMS} | community", sales, vcov="hetero")
        fit.fixef()
        return fit.coef()

    for label, function in (("price index, 540,000 sales", ours), ("  baseline: pyfixest, with its effects", peer)):
        show(label, seconds(function, 3), "s", f"{megabytes(function):.0f} MB")
    print(f"  largest difference in a coefficient: {np.abs(ours().to_numpy() - peer().to_numpy()).max():.0e}")


if __name__ == "__main__":
    main()
