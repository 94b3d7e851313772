"""Private. From bytes to a tree of texts with positions."""
