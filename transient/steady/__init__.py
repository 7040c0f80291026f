"""Steady flow: networks, and lines that take up heat."""
