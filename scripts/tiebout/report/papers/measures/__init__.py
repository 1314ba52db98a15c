"""The statistic of each finding, in a module for each paper. resources/papers names the functions."""
