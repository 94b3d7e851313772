"""State probabilities over time, for a chain that is small enough for formulas or balls."""
