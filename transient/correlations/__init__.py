"""Published formulas as pure functions of SI numbers, on scalars and arrays alike."""
