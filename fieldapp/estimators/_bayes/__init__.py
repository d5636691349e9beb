"""What the Bayesian methods share. Only `nuts` and `densities` need the `bayes` extra."""
