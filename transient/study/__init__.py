"""Many runs of one scenario: sweeps, goal seeking and uncertainty."""
