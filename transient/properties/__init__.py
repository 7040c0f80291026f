"""Fluids and wall materials. Every number is SI."""
