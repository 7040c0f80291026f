"""What the analyses with heat share: a line in series, its cells, walls and fluid tables."""
