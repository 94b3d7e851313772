"""Private. `kind: transfer`."""
