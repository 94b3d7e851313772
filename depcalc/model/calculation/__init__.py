"""Private. `kind: calculation`."""
