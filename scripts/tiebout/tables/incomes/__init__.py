"""Each community's distribution of income, from brackets, quantiles, means or households."""
