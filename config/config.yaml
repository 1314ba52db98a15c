# Override with --config, as in: snakemake --cores 2 --config study=king_county scale=paper
# Studies are names in config/studies, or paths to study files.
study: [king_county, boston_1980, los_angeles_1990, northern_california_2000, bay_area_crime, mwtp_monte_carlo]
results: results
downloads: downloads # retrieved data, kept for offline runs
scale: quick # or paper
