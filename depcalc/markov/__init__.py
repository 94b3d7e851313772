"""Private. The one chain engine, and the kind `markov`."""
