"""Private. `kind: network`."""
