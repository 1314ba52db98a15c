"""Residential sorting models: estimation and welfare."""
