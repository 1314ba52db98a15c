# Override with --config, as in: snakemake --cores 2 --config study=king_county scale=paper
# Studies are names in config/studies, or paths to study files. A paper's name, such as kuminoff, stands for its stand-in
# and its public data. This default list also takes in each study of public data whose files have been downloaded.
study: [king_county, boston_1980, los_angeles_1990, northern_california_2000, bay_area_crime, mwtp_monte_carlo]
results: results
downloads: downloads # retrieved data, kept for offline runs
scale: quick # or paper
