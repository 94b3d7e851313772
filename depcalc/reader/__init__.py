"""Private. Reads a problem file, with the place of every fault."""
