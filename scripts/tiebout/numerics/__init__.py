"""Arrays, the normal distribution, compiled arithmetic and numba's cache."""
