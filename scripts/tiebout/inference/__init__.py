"""Optimisation, GMM, standard errors and diagnostics, for any model."""
