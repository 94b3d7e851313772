"""The hazard rate of a block."""
