"""The Markov chain of a block, derived from its scheme and its repair policy."""
