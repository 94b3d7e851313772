"""Private. `kind: laws`."""
