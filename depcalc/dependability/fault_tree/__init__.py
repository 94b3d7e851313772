"""Private. `kind: fault_tree`."""
