"""Private. `kind: queue`."""
