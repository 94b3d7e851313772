"""Private. `kind: blocks`."""
