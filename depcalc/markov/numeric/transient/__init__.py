"""Private. The state probabilities of a large chain over time."""
