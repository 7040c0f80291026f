"""Figures, from a Result alone."""
