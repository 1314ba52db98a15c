"""Monte Carlo studies. Each module has `replicate(number, seed, published)` and `summarise(rows, published)`."""
