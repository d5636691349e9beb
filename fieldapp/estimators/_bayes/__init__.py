"""What the Bayesian methods share. Only `nuts`, `densities` and `timing` need the `bayes` extra."""
