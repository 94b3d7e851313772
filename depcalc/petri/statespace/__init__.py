"""Private. From a net to its markings and its chain."""
