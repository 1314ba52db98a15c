"""The designs' tables and figures."""
