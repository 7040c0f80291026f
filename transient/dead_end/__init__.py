"""Liquid into a gas pocket, and gas into a dead end."""
