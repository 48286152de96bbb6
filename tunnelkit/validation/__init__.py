"""Comparisons of the models with reference data."""
