"""Everything around the estimators: gathering their inputs, and presenting their results."""
